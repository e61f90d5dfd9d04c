// Showing what happened one frame at a time, at a pace that can be read.

import { byId } from "./dom.js";

const MILLISECONDS = {
  deal: 1000,
  play: 1150,
  accept: 550,
  call: 1200,
  reveal: 2400,
  devil: 3200,
  aim: 1300,
  blank: 1200,
  fires: 2000,
};

let skipping = false;
let wake = () => {};

export function skip() {
  skipping = true;
  wake();
}

export async function replay(frames, show) {
  skipping = false;
  for (const [index, frame] of frames.entries()) {
    show(frame);
    // A last frame that looks like the turn that follows it needs no time of its own.
    const lingers = index < frames.length - 1 || !["deal", "play", "accept"].includes(frame.kind);
    const pause = lingers && !skipping ? MILLISECONDS[frame.kind] * byId("pace").value : 0;
    if (pause) await new Promise((resolve) => setTimeout((wake = resolve), pause));
  }
}

export function rememberPace() {
  const pace = byId("pace");
  pace.addEventListener("change", () => {
    pace.blur(); // Or the keys for moves would go to this menu.
    localStorage.setItem("pace", pace.value);
  });
  try {
    pace.value = localStorage.getItem("pace") ?? pace.value;
  } catch {
    // A browser that blocks storage starts at the usual pace.
  }
}

export function rememberSwitch(box) {
  box.addEventListener("change", () => localStorage.setItem(box.id, box.checked));
  try {
    box.checked = localStorage.getItem(box.id) === "true";
  } catch {
    // As above.
  }
}
