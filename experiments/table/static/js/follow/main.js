// Following a match that is played elsewhere: each tap is one entry, and the server says what can come next.

import { request } from "../api.js";
import { showHint, showReadings, tip } from "../coach.js";
import { moveButton } from "../controls.js";
import { byId, fill, h } from "../dom.js";
import { describeTable } from "../format.js";
import { GAMES } from "../games/index.js";
import { listenToKeys } from "../keys.js";
import { showLog } from "../log.js";
import { drawStage } from "../stage.js";
import { complain } from "../toast.js";
import { openSeating } from "./seating.js";

let menu = null;
let ticket = null;
let table = null; // {match, offer}
let sent = Promise.resolve(); // The entries on their way. They go one by one, so a fast hand loses none.
let pressed = Promise.resolve();

function send(route, body = {}) {
  document.body.setAttribute("aria-busy", "true");
  const last = (sent = sent
    .then(async () => show(await request(`follow/${route}`, { ticket, ...body })))
    .catch(recover)
    .finally(() => last === sent && document.body.removeAttribute("aria-busy")));
}

const note = (entry) => send("note", { entry });

async function recover(error) {
  complain(error);
  if (error.status === 409) await request("follow/view").then(show, complain);
}

function choiceButton({ entry, label, key, face }) {
  const attributes = { name: entry, "data-key": key, "aria-label": label, onclick: () => note(entry) };
  if (face) return h("button.choice.faced", attributes, GAMES[table.offer.game].face(face));
  const alarming = ["call", "bang", "devil"].includes(entry);
  return h(
    `button.move.${alarming ? "call" : "primary"}`,
    attributes,
    label,
    h("kbd", {}, key.toUpperCase()),
  );
}

function correctionButton({ entry, label, key }) {
  const attributes = { name: entry, "data-key": key, onclick: () => note(entry) };
  return h("button.choice", attributes, h("span", {}, label), key && h("kbd", {}, key.toUpperCase()));
}

function show(view) {
  ticket = view.ticket;
  table = view.match && { match: view.match, offer: menu.offers[view.match.offer] };
  document.querySelector("main").hidden = !table;
  byId("undo").disabled = !table?.match.may_undo;
  if (!table) return chooseSeats();
  const { match, offer } = table;
  const { prompt, scene, log } = match;
  const seen = { ...table, match: { ...match, players: match.players.map(() => "") } };
  const says = prompt?.seat === null ? "" : (log.findLast((each) => each.kind !== "aim")?.says ?? "");
  const others = match.players.slice(1);
  const again = moveButton("primary", "Next match, same players", "Enter", true, () =>
    send("new", { offer: match.offer, others }),
  );
  drawStage(
    seen,
    { kind: "rest", seat: prompt?.seat, scene, says, asking: Boolean(prompt) },
    {
      move: prompt?.own_turn ? note : null,
      extra: prompt?.own_turn ? null : (prompt?.choices.map(choiceButton) ?? again),
      below: h(".below", {}, h("span", { id: "tip" }), prompt?.corrections.map(correctionButton)),
      asks: prompt?.asks,
    },
  );
  scrollTo({ top: 0 });
  showLog(log);
  showResult(match);
  fill(
    byId("saved"),
    match.trouble && h("p.note", {}, match.trouble),
    h("p.quiet", {}, `${describeTable(offer)}. `, match.saved && ["Saved. ", replayLink()]),
  );
  fill(byId("hint"), h("p.quiet", {}, prompt?.own_turn ? "Thinking…" : "The coach answers on your turn."));
  askCoach();
}

const replayLink = () => h("a", { href: "replay.html#followed" }, "Replay it");

function showResult({ prompt, won, saved }) {
  byId("result").hidden = Boolean(prompt);
  byId("coach").hidden = !prompt;
  fill(
    byId("result"),
    h("h2", {}, won ? "The table is yours" : "Not this time"),
    saved && h("p", {}, replayLink()),
  );
}

/** An answer that comes after the next entry is dropped. */
async function askCoach() {
  const asked = ticket;
  const advice = await request("follow/advice", { ticket }).catch((error) => error);
  if (asked !== ticket || advice.status === 409) return;
  if (advice instanceof Error) return void fill(byId("hint"), h("p.note", {}, advice.message));
  showReadings(advice.readings, table.match);
  if (!advice.hint) return;
  showHint(advice.hint, note);
  fill(byId("tip"), tip(advice.hint, note));
}

function chooseSeats() {
  const { players = [], cast } = table?.match ?? {};
  const others = players.map((name, seat) => (name === cast[seat] ? "" : name)).slice(1);
  if (!byId("seating").open)
    openSeating(menu.offers, { offer: table?.match.offer ?? menu.follow, others }, (body) =>
      send("new", body),
    );
}

async function load() {
  menu = await request("menu");
  show(await request("follow/view"));
}

const loaded = load().catch(complain);
for (const [id, act] of Object.entries({ undo: () => send("undo"), "open-seating": chooseSeats })) {
  byId(id).addEventListener("click", (event) => {
    event.currentTarget.blur(); // Enter should still play.
    return menu ? act() : loaded.then(() => menu && act());
  });
}
listenToKeys((press) => (pressed = pressed.then(() => sent).then(press)));
