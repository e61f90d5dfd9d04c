// The running record, and the end of a match.

import { verdict } from "./coach.js";
import { byId, fill, h } from "./dom.js";
import { counted, percent, points } from "./format.js";
import { lineGraph } from "./graph.js";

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

/** The points lost a decision in each of the person's latest matches. */
export function showProgress(matches) {
  if (!matches.length) return fill(byId("progress"));
  const sum = (figure) => matches.reduce((total, each) => total + figure(each), 0);
  const mean = sum(({ loss, decisions }) => loss * decisions) / sum(({ decisions }) => decisions);
  const top = Math.max(Math.ceil(Math.max(...matches.map(({ loss }) => loss)) * 100), 1);
  const dots = matches.map(({ loss, coached }, index) => ({
    x: index / (matches.length - 1),
    y: (loss * 100) / top,
    title: `${points(loss, 2)}${coached ? ", with the coach" : ""}`,
  }));
  const ticks = [0, 1].map((y) => [y, String(y * top)]);
  const over = counted(matches.length, "match", "matches");
  return fill(
    byId("progress"),
    h(
      "p",
      {},
      h("b", {}, `${points(mean, 2)} points lost a decision`),
      h("small.quiet", {}, ` in your last ${over}`),
    ),
    matches.length > 1 && lineGraph("Points lost a decision, match by match", dots, ticks, { height: 64 }),
  );
}

export function winners({ names, returns }) {
  return `${names.filter((_, seat) => returns[seat]).join(" and ")} won.`;
}

export function showResult(match) {
  const title = match.returns[match.seat] ? "The table is yours" : "Not this time";
  fill(
    byId("result"),
    h("h2", {}, title),
    h("p", {}, winners(match)),
    match.trouble && h("p.note", {}, match.trouble),
    !match.trouble && h("p", {}, h("a", { href: "replay.html#played" }, "Replay the match")),
    h(".debrief"),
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
    mistakes.map(verdict),
  );
}
