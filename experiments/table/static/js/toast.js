// Telling the person what went wrong.

import { byId } from "./dom.js";

const TOAST_MILLISECONDS = 5000;

let toastTimer = null;

export function complain(error) {
  const toast = byId("toast");
  toast.textContent = error.message;
  toast.showPopover();
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => toast.hidePopover(), TOAST_MILLISECONDS);
}
