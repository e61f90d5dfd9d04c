// The page's one loop: ask the server, replay what happened, and show whose turn it is.

import { request } from "./api.js";
import { resetCoach, showHint, showReadings, verdict } from "./coach.js";
import { moveButton } from "./controls.js";
import { byId, fill, h } from "./dom.js";
import { openExplorer } from "./explorer.js";
import { listenToKeys } from "./keys.js";
import { openLobby } from "./lobby.js";
import { addToLog, showLog } from "./log.js";
import { rememberPace, rememberSwitch, replay, skip } from "./pacing.js";
import { showDebrief, showProgress, showResult, showTally, winners } from "./results.js";
import { openRules } from "./rules.js";
import { drawStage } from "./stage.js";
import { complain } from "./toast.js";

let menu = null;
let ticket = null;
let table = null; // {match, offer}
let progressOf = null; // The offer whose graph of points lost is complete.
let busy = Promise.resolve(); // The change being made or replayed.

function adopt(view) {
  ticket = view.ticket;
  table = view.match && { match: view.match, offer: menu.offers[view.match.offer] };
  document.querySelector("main").hidden = !table;
  if (!table) return;
  document.title = byId("title").textContent = table.offer.title;
  byId("result").hidden = true;
  byId("coach").hidden = false;
  resetCoach(table, false);
}

/** Shows the table at rest: on the person's turn, or after the match. */
function settle() {
  if (!table) return chooseMatch();
  const { match, offer } = table;
  const frame = { kind: "rest", scene: match.scene, says: match.log.at(-1).says };
  showLog(match.log);
  showTally(match.tally);
  if (match.returns || progressOf !== offer) askProgress();
  if (match.stalled) {
    const extra = moveButton("primary", "Try again", "Enter", true, () => change("move", { move: "" }));
    return drawStage(table, { ...frame, says: match.stalled }, { extra });
  }
  if (!match.returns) {
    resetCoach(table, true);
    return drawStage(table, frame, { move: (move) => change("move", { move }) });
  }
  const again = () => change("new", { offer: match.offer, line_up: match.line_up });
  const extra = moveButton("primary", "Play again", "Enter", true, again);
  drawStage(table, { ...frame, says: `${frame.says} ${winners(match)}`, won: match.returns }, { extra });
  byId("result").hidden = false;
  byId("coach").hidden = !(match.solved && byId("trainer").checked);
  fill(byId("hint"));
  showResult(match);
  return ask("debrief", ({ debrief }) => debrief && showDebrief(debrief));
}

/** Asks about the table as it is now. An answer that comes after it has changed is dropped. */
function ask(route, show) {
  const asked = ticket;
  const overtaken = (error) => error.status === 409 && (asked !== ticket || document.body.ariaBusy);
  request(route, { ticket }).then(
    (answer) => asked === ticket && show(answer),
    (error) => overtaken(error) || recover(error),
  );
}

/** The server grades one more of the person's matches at each request. */
function askProgress() {
  progressOf = null;
  ask("progress", ({ matches, waiting }) => {
    showProgress(matches);
    progressOf = table.offer;
    if (waiting) askProgress();
  });
}

async function recover(error) {
  complain(error);
  if (error.status === 409) await load().catch(complain);
}

async function makeChange(route, body) {
  const view = await request(route, { ticket, ...body });
  scrollTo({ top: 0 }); // On a phone, the coach's answer has scrolled the table away.
  adopt(view);
  fill(byId("verdict"));
  if (route === "move" && byId("trainer").checked)
    ask("verdict", (answer) =>
      fill(byId("verdict"), answer.verdict && [h("p.quiet", {}, "Your last move:"), verdict(answer.verdict)]),
    );
  if (route === "new") {
    showLog([]);
    if (!view.match.returns) showTally(view.match.tally);
  }
  await replay(view.frames, (frame) => {
    drawStage(table, frame, { extra: moveButton("skip", "Skip ahead", "s", true, skip) });
    addToLog(frame);
  });
  settle();
}

function change(route, body) {
  if (document.body.hasAttribute("aria-busy")) return;
  document.body.setAttribute("aria-busy", "true");
  busy = makeChange(route, body)
    .catch(recover)
    .finally(() => document.body.removeAttribute("aria-busy"));
}

function chooseMatch() {
  const start = async (choice) => {
    skip();
    await busy;
    change("new", choice);
  };
  const chosen = table?.match ?? { offer: menu.first, line_up: 0 };
  openLobby(menu.offers, chosen, { abandons: Boolean(table && !table.match.returns), start });
}

async function load() {
  menu = await request("menu");
  adopt(await request("view"));
  settle();
}

const ACTIONS = {
  "open-lobby": chooseMatch,
  "open-rules": () => openRules(table?.offer ?? menu.offers[menu.first]),
  "open-explorer": () => openExplorer(menu.offers, table),
  "ask-coach": () =>
    ask("hint", (hint) => {
      showHint(hint);
      showReadings(hint.readings ?? [], table.match);
      byId("coach").scrollIntoView({ block: "nearest" });
    }),
};

for (const [id, act] of Object.entries(ACTIONS)) {
  byId(id).addEventListener("click", async (event) => {
    if (event.detail) event.currentTarget.blur(); // After a click with the mouse, Enter should still play.
    await loaded;
    if (menu && !document.querySelector("dialog[open]")) act();
  });
}
rememberPace();
rememberSwitch(byId("trainer"));
listenToKeys();
const loaded = load().catch(complain);
