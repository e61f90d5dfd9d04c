// Stepping through a recorded match from one seat.

import { request } from "../api.js";
import { severity, showHint, verdict } from "../coach.js";
import { byId, fill, h } from "../dom.js";
import { counted, percent, points } from "../format.js";
import { lineGraph } from "../graph.js";
import { listenToKeys } from "../keys.js";
import { drawStage } from "../stage.js";
import { complain } from "../toast.js";

let records = [];
let replay = null;
let asked = null;

const isMistake = (stop) => Boolean(stop.verdict?.mistake);

function stepButtons(at) {
  const { stops } = replay;
  const button = (name, key, text, to) =>
    h(
      "button.choice",
      {
        name,
        title: name,
        "aria-label": name,
        "data-key": key,
        disabled: !(to in stops) || to === at,
        onclick: () => go(to),
      },
      text,
    );
  const next = (wanted) => stops.findIndex((stop, index) => index > at && wanted(stop));
  const mistake = next(isMistake) < 0 ? stops.findIndex(isMistake) : next(isMistake);
  return h(
    ".steps",
    {},
    button("First", "Home", "«", 0),
    button("Back", "ArrowLeft", "‹", at - 1),
    button("Forward", "ArrowRight", "›", at + 1),
    button("Last", "End", "»", stops.length - 1),
    replay.graded && button("Next mistake", "m", ["Next mistake", h("kbd", {}, "M")], mistake),
  );
}

function graph(at) {
  const last = Math.max(replay.stops.length - 1, 1);
  const dots = replay.stops
    .map((stop, index) => ({
      x: index / last,
      y: stop.win,
      mark: severity(stop.verdict ?? {}),
      title: `Round ${stop.scene.round}: ${percent(stop.win ?? 0, 1)}`,
      onclick: () => go(index),
    }))
    .filter(({ y }) => y !== null);
  const ticks = [0, 0.5, 1].map((y) => [y, percent(y)]);
  return (
    dots.length > 0 && lineGraph("The chance to win through the match", dots, ticks, { cursor: at / last })
  );
}

function mistakes(at) {
  const judged = replay.stops.filter((stop) => stop.verdict);
  const loss = judged.reduce((sum, stop) => sum + stop.verdict.loss, 0);
  const item = (stop, index) =>
    isMistake(stop) &&
    h(
      "li",
      {},
      h(
        "button",
        { class: severity(stop.verdict), "aria-current": index === at && "step", onclick: () => go(index) },
        h("b", {}, `−${points(stop.verdict.loss)}`),
        `Round ${stop.scene.round}: ${stop.verdict.move_typed}; better: ${stop.verdict.better_typed}`,
      ),
    );
  return [
    h(
      "p.quiet",
      {},
      `${counted(judged.length, "decision")} gave away ${points(loss)} points of win probability.`,
    ),
    h("ol.mistakes", {}, replay.stops.map(item)),
  ];
}

function go(at) {
  const stop = replay.stops[at];
  const focused = document.activeElement.name;
  drawStage(replay.table, stop, { extra: stepButtons(at) });
  document.getElementsByName(focused)[0]?.focus({ preventScroll: true });
  if (!replay.graded) return;
  fill(byId("graph"), graph(at));
  fill(byId("mistakes"), mistakes(at));
  const idle = h("p.quiet", {}, "Each of this seat's turns has the coach's verdict.");
  fill(byId("verdict"), stop.verdict ? verdict(stop.verdict) : idle);
  if (stop.verdict) showHint(stop.verdict.hint);
  else fill(byId("hint"));
}

async function open(record, seat) {
  const mine = (asked = { record, seat });
  const { players, seats } = records.find((each) => each.record === record);
  const option = (each) =>
    h("option", { value: each, selected: each === seat }, `Seat ${each + 1}: ${players[each]}`);
  fill(byId("seat"), seats.map(option));
  byId("record").value = record;
  document.body.setAttribute("aria-busy", "true");
  const answer = await request("replay/show", mine).catch(complain);
  if (asked !== mine) return;
  document.body.removeAttribute("aria-busy");
  if (!answer) return;
  replay = { ...answer, table: { match: answer, offer: answer.offer } };
  document.querySelector("main").hidden = false;
  document.querySelector("aside").hidden = !replay.graded;
  go(0);
}

async function load() {
  ({ records } = await request("replay/records"));
  byId("empty").textContent =
    "No match has been recorded yet. Play or follow one, or start with --replay=FILE.";
  byId("empty").hidden = records.length > 0;
  byId("record").hidden = byId("seat").hidden = !records.length;
  fill(
    byId("record"),
    records.map(({ record, label }) => h("option", { value: record }, label)),
  );
  const first = records.find((each) => `#${each.origin}` === location.hash) ?? records[0];
  if (first) await open(first.record, first.seat);
}

byId("record").addEventListener("change", ({ target }) => {
  target.blur(); // Or the arrow keys would go to this menu.
  open(Number(target.value), records[target.selectedIndex].seat);
});
byId("seat").addEventListener("change", ({ target }) => {
  target.blur();
  open(asked.record, Number(target.value));
});
listenToKeys();
load().catch(complain);
