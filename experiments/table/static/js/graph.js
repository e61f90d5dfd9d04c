// A small line graph.

import { svg } from "./dom.js";

const [WIDTH, LEFT, RIGHT, TOP, BOTTOM] = [300, 34, 8, 8, 8];

/**
 * `points` are {x, y, mark, title, onclick}, with x and y from 0 to 1. `ticks` are [y, label].
 * `cursor` is the x of a vertical line.
 */
export function lineGraph(label, points, ticks, { height = 130, cursor = null } = {}) {
  const across = (x) => LEFT + x * (WIDTH - LEFT - RIGHT);
  const up = (y) => height - BOTTOM - y * (height - TOP - BOTTOM);
  const line = points.map(({ x, y }) => `${across(x)},${up(y)}`).join(" ");
  const floor = (point) => `${across(point.x)},${up(0)}`;
  const tick = ([y, text]) => [
    svg("line", { class: "tick", x1: LEFT, x2: WIDTH - RIGHT, y1: up(y), y2: up(y) }),
    svg("text", { x: LEFT - 5, y: up(y) + 3 }, text),
  ];
  const dot = ({ x, y, mark, title, onclick }) =>
    svg(
      "circle",
      { class: `dot ${mark ?? ""}`, cx: across(x), cy: up(y), r: mark ? 4.5 : 2.5, onclick },
      svg("title", {}, title),
    );
  return svg(
    "svg",
    { class: "graph", viewBox: `0 0 ${WIDTH} ${height}`, role: "img", "aria-label": label },
    ticks.map(tick),
    svg("polygon", { class: "area", points: `${floor(points[0])} ${line} ${floor(points.at(-1))}` }),
    svg("polyline", { class: "curve", points: line }),
    cursor !== null &&
      svg("line", { class: "cursor", x1: across(cursor), x2: across(cursor), y1: 0, y2: height }),
    points.map(dot),
  );
}
