// What has happened so far, latest first.

import { byId, fill, h } from "./dom.js";

const entry = ({ kind, says }) => h("li", { class: `was-${kind}` }, says);

export const showLog = (frames) => fill(byId("log"), frames.map(entry).reverse());

export const addToLog = (frame) => byId("log").prepend(entry(frame));
