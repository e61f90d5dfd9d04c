// The coach's panel.

import { byId, fill, h } from "./dom.js";
import { percent, points } from "./format.js";

const NOTICEABLE = 0.0005;

export const notes = (texts) => texts.map((text) => h("p.note", {}, text));

/** Moves with how often the coach makes each and, from a solution, what each is worth. */
export function movesTable(moves) {
  const valued = moves.some((move) => "win" in move);
  const top = Math.max(...moves.map((move) => move.win));
  const row = ({ move, mix, win }) =>
    h(
      "tr",
      {},
      h("th", { scope: "row" }, move),
      h("td", {}, h(".meter", { "--share": mix }, percent(mix))),
      valued && h("td", { class: top - win < NOTICEABLE && "best" }, percent(win, 1)),
    );
  const titles = ["Move", "How often", ...(valued ? ["Win"] : [])].map((title) => h("th", {}, title));
  return h("table.moves", {}, h("thead", {}, h("tr", {}, titles)), h("tbody", {}, moves.map(row)));
}

export function showHint(hint, play) {
  const lie =
    hint.lie !== null &&
    h("p.lie", {}, h("b", {}, percent(hint.lie)), "chance that the last claim was a lie");
  fill(byId("hint"), lie, movesTable(hint.moves), notes(hint.notes));
}

export function tip(hint, play) {
  const { move } = hint.moves[0];
  return h(
    "button.choice",
    { "data-key": "p", onclick: () => play(move) },
    "Coach:",
    h("b", {}, move),
    h("kbd", {}, "P"),
  );
}

export function showReadings(readings, names) {}

export function verdict({ mistake, loss, situation, says }) {
  return h(
    ".verdict",
    { class: mistake && "mistake" },
    h("b", {}, mistake ? `−${points(loss)}` : "✓"),
    h("span", {}, says, h("small", {}, situation)),
  );
}

export function resetCoach(offer, available) {
  byId("ask-coach").disabled = !available;
  fill(
    byId("hint"),
    h("p.quiet", {}, `On your turn, ask what “${offer.coach}” would do. It sees only what you see.`),
  );
}
