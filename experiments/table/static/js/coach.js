// The coach's panel: hints, verdicts, and its reading of the opponents.

import { byId, fill, h } from "./dom.js";
import { percent, points } from "./format.js";

const NOTICEABLE = 0.0005;
const SLIP = 0.005; // A smaller loss is marked more gently.
const MOST_MOVES = 12;

export const notes = (texts) => texts.map((text) => h("p.note", {}, text));

export const severity = ({ mistake, loss }) => (mistake ? (loss < SLIP ? "slip" : "mistake") : null);

const againstPlayers = ({ moves, players }) =>
  players ? moves.toSorted((a, b) => b.win_vs_players - a.win_vs_players) : moves;

/**
 * Moves with how often the coach makes each and, from a solution, what each is worth. With `players`, the
 * answer against them comes first. With `play`, a click on a move makes it.
 */
export function movesTable(moves, players = null, play = null) {
  const worth = (move, key) => {
    const top = Math.max(...moves.map((each) => each[key]));
    return (
      key in move && h("td.win", { class: top - move[key] < NOTICEABLE && "best" }, percent(move[key], 1))
    );
  };
  const row = (move) =>
    h(
      "tr",
      {},
      h(
        "th",
        { scope: "row" },
        play ? h("button.link", { onclick: () => play(move.move) }, move.move) : move.move,
      ),
      worth(move, "win_vs_players"),
      worth(move, "win"),
      h("td.often", {}, h(".meter", { "--share": move.mix }, percent(move.mix))),
    );
  const answers = players && [
    h("td"),
    h("th.answer", {}, `Against ${players} players`),
    h("th.answer", { colspan: 2 }, "Against perfect play"),
  ];
  const win = (shown) => shown && h("th.win", {}, "Win");
  const titles = [
    h("th", {}, "Move"),
    win(Boolean(players)),
    win("win" in moves[0]),
    h("th.often", {}, "How often"),
  ];
  return h(
    "table.moves",
    { class: players && "two-answers" },
    h("thead", {}, answers && h("tr", {}, answers), h("tr", {}, titles)),
    h("tbody", {}, againstPlayers({ moves, players }).slice(0, MOST_MOVES).map(row)),
  );
}

function chance(hint, key, what) {
  if (hint[key] == null || (key !== "lie" && !hint[key])) return null;
  const second =
    hint.players &&
    h("small", {}, `against ${hint.players} players; ${percent(hint[key])} against perfect play`);
  const first = hint[hint.players ? `${key}_vs_players` : key];
  return h("p.lie", {}, h("b", {}, percent(first)), h("span", {}, `chance that it was ${what}`, second));
}

export function showHint(hint, play = null) {
  fill(
    byId("hint"),
    chance(hint, "lie", "a lie"),
    chance(hint, "devil", "the Devil"),
    movesTable(hint.moves, hint.players, play),
    notes(hint.notes),
  );
}

/** The hint in one button, which makes the move. */
export function tip(hint, play) {
  const [{ move }] = againstPlayers(hint);
  const lie = hint.lie_vs_players ?? hint.lie;
  return h(
    "button.choice",
    { "data-key": "p", onclick: () => play(move) },
    "Coach:",
    h("b", {}, move),
    lie !== null && h("small", {}, `lie ${percent(lie)}`),
    h("kbd", {}, "P"),
  );
}

/** Seats that are read alike, as all are at first, share a paragraph. */
export function showReadings(readings, { names, scene }) {
  const living = readings.filter(({ seat }) => !scene.seats[seat].out);
  const paragraph = ({ style, how_to_beat }, index) => {
    const alike = living.filter((each) => each.style === style && each.how_to_beat === how_to_beat);
    const who = alike.map(({ seat }) => names[seat]).join(", ");
    return (
      alike[0] === living[index] &&
      h("p.reading", {}, h("b", {}, `${who}: `), style, h("small", {}, how_to_beat))
    );
  };
  fill(byId("readings"), living.map(paragraph));
  byId("opponent-styles").hidden = !living.length;
}

export function verdict(found) {
  const { round, mistake, loss, situation, says } = found;
  return h(
    ".verdict",
    { class: severity(found) },
    h("b", {}, mistake ? `−${points(loss)}` : "✓"),
    h("span", {}, says, h("small", {}, `Round ${round}. ${situation}`)),
  );
}

export function resetCoach({ match, offer }, available) {
  byId("ask-coach").disabled = !available;
  byId("opponent-styles").hidden = true;
  byId("trainer-switch").hidden = !match.solved;
  const what = match.solved ? "each move is worth" : `“${offer.coach}” would do`;
  fill(byId("hint"), h("p.quiet", {}, `On your turn, ask what ${what}. The coach sees only what you see.`));
}
