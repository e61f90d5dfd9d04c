// Choosing a game, a table and opponents.

import { byId, dialogHeading, h, redraw, select } from "./dom.js";
import { describeTable } from "./format.js";
import { GAMES } from "./games/index.js";

/** `start` is given the numbers of the chosen offer and line-up. */
export function openLobby(offers, { offer, line_up }, { abandons, start }) {
  const dialog = byId("lobby");

  function show(chosen, lineUp) {
    const tables = offers.filter((each) => each.game === chosen.game);
    const gameButton = ([name, game]) => {
      const first = offers.find((each) => each.game === name);
      const attributes = {
        name,
        "aria-pressed": String(name === chosen.game),
        onclick: () => show(first, 0),
      };
      return h(
        "button.game",
        attributes,
        h(".sample", { "aria-hidden": "true" }, game.emblem()),
        h("b", {}, first.title),
        h("small", {}, game.blurb),
      );
    };
    const onclick = () => {
      dialog.close();
      start({ offer: offers.indexOf(chosen), line_up: lineUp });
    };
    redraw(
      dialog,
      dialogHeading(dialog, "Take a seat"),
      h(".games", {}, Object.entries(GAMES).map(gameButton)),
      h(
        ".settings",
        {},
        select("Table", tables.map(describeTable), tables.indexOf(chosen), (index) => show(tables[index], 0)),
        select("Opponents", chosen.line_ups, lineUp, (index) => show(chosen, index)),
        h("button.move.primary", { name: "deal", autofocus: true, onclick }, "Deal me in"),
      ),
      h("p.quiet", {}, GAMES[chosen.game].opponents?.[chosen.line_ups[lineUp]]),
      h(
        "p.quiet",
        {},
        "Or ",
        h("a", { href: "follow.html" }, "follow a match played elsewhere"),
        ", or ",
        h("a", { href: "replay.html" }, "replay one"),
        ".",
      ),
      abandons && h("p.note", {}, "The match in progress will be dropped without being recorded."),
    );
  }

  show(offers[offer], line_up);
  dialog.showModal();
}
