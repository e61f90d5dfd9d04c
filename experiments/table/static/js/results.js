// The running record, and the end of a match.

import { byId, fill, h } from "./dom.js";
import { counted, percent, points } from "./format.js";

export function showTally({ matches, wins, coached, rate, par }) {
  if (!matches)
    return fill(
      byId("tally"),
      h("p.quiet", {}, `No finished match against this line-up yet. An even share is ${percent(par)}.`),
    );
  const [mean, low, high] = rate;
  return fill(
    byId("tally"),
    h(
      "p",
      {},
      h("b", {}, `${Number(wins.toFixed(2))} won of ${matches}`),
      coached > 0 && ` (${coached} with the coach)`,
    ),
    h(
      ".interval",
      { "--mean": mean, "--low": low, "--high": high, "--par": par, "aria-hidden": "true" },
      h("i"),
      h("u"),
      h("s"),
    ),
    h(
      "p.quiet",
      {},
      `${percent(mean)}, with a 95% interval of ${percent(low)} to ${percent(high)}. An even share is ${percent(par)}.`,
    ),
  );
}

export function verdict({ names, returns }) {
  return `${names.filter((_, seat) => returns[seat]).join(" and ")} won.`;
}

export function showResult(match) {
  const title = match.returns[match.seat] ? "The table is yours" : "Not this time";
  fill(
    byId("result"),
    h("h2", {}, title),
    h("p", {}, verdict(match)),
    match.trouble && h("p.note", {}, match.trouble),
    h(".debrief"),
  );
}

function mistake({ round, hand, plays, move, better, loss, off_line }) {
  const when = plays.length ? `after plays of ${plays.join(", ")}` : "opening";
  const doubt = off_line && " The solution all but never takes this line.";
  return h(
    "li",
    {},
    h("b", {}, `−${points(loss)}`),
    h(
      "span",
      {},
      "You chose ",
      h("em", {}, move),
      " over ",
      h("em", {}, better),
      ".",
      h("small", {}, `Round ${round}, ${when}, holding ${hand}.`, doubt),
    ),
  );
}

export function showDebrief({ decisions, loss, mistakes }) {
  fill(
    byId("result").querySelector(".debrief"),
    h(
      "p.quiet",
      {},
      `Your ${counted(decisions, "decision")} gave away ${points(loss)} points of win probability.`,
    ),
    h("ol.mistakes", {}, mistakes.map(mistake)),
  );
}
