// Cards, dice, revolvers and portraits.

import { h, svg, times } from "./dom.js";

const COURT = { K: "king", Q: "queen", J: "jack", Joker: "joker", Devil: "devil" };

// Where the pips of a number card go: the rows of the two outer columns, and those of the middle one.
const PIPS = {
  2: [[], [0, 100]],
  3: [[], [0, 50, 100]],
  4: [[0, 100], []],
  5: [[0, 100], [50]],
  6: [[0, 50, 100], []],
  7: [[0, 50, 100], [25]],
  8: [
    [0, 50, 100],
    [25, 75],
  ],
  9: [[0, 33, 67, 100], [50]],
  10: [
    [0, 33, 67, 100],
    [17, 83],
  ],
};

// The cells of a three-by-three grid that each face of a die fills.
const SPOTS = { 1: [4], 2: [2, 6], 3: [2, 4, 6], 4: [0, 2, 6, 8], 5: [0, 2, 4, 6, 8], 6: [0, 2, 3, 5, 6, 8] };

const art = (name, x, y, width, height = width) =>
  svg("use", { href: `art.svg#${name}`, x, y, width, height });

function figure(rank, suit) {
  if (rank in COURT) {
    return [
      svg("rect", { class: "frame", x: 23, y: 22, width: 54, height: 96, rx: 4 }),
      art(COURT[rank], 23, 36.5, 54, 81),
    ];
  }
  if (rank === "A") return art(suit, 26, 46, 48);
  const [outer, middle] = PIPS[rank];
  const pip = (x) => (row) => art(suit, x, 24 + row * 0.75, 17);
  return [outer.map(pip(26)), middle.map(pip(41.5)), outer.map(pip(57))];
}

export function card(rank, suit, mark = "") {
  const corner = (transform) =>
    svg(
      "g",
      { transform },
      svg("text", { x: 13, y: 23, class: `rank-${rank}` }, rank in COURT ? rank[0] : rank),
      art(suit, 6, 27, 14),
    );
  const attributes = {
    class: `card ${suit} ${mark}`,
    viewBox: "0 0 100 140",
    role: "img",
    "aria-label": rank,
  };
  return svg("svg", attributes, figure(rank, suit), corner(null), corner("rotate(180 50 70)"));
}

export const cardBack = (attributes = {}) => h(".card.back", attributes);

/** A hand seen from behind. A large one shows no more cards than fit. */
export function fan(count, most = 7) {
  const shown = Math.min(count, most);
  return h(
    ".fan",
    { "aria-hidden": "true" },
    times(shown, (index) => cardBack({ "--turn": index - (shown - 1) / 2 })),
  );
}

/** Without a face, the die is still under its cup. */
export function die(face, mark = "") {
  const spot = (cell) =>
    svg("circle", { cx: 25 + 25 * (cell % 3), cy: 25 + 25 * Math.floor(cell / 3), r: face === 1 ? 14 : 9 });
  const attributes = { class: `die face-${face ?? "hidden"} ${mark}`, viewBox: "0 0 100 100", role: "img" };
  const picture = face ? SPOTS[face].map(spot) : svg("text", { x: 50, y: 72 }, "?");
  return svg("svg", { ...attributes, "aria-label": face ?? "hidden die" }, picture);
}

/** The cylinder from behind: a chamber is dark once it has been tried. */
export function cylinder(chambers, pulls) {
  const chamber = (index) => {
    const state = pulls === null ? (index ? "spent" : "fired") : index < pulls ? "spent" : "live";
    return svg("circle", {
      class: state,
      cx: 50,
      cy: 22,
      r: 12,
      transform: `rotate(${(360 * index) / chambers} 50 50)`,
    });
  };
  const body = [
    svg("circle", { class: "steel", cx: 50, cy: 50, r: 47 }),
    svg("circle", { class: "spent", cx: 50, cy: 50, r: 6 }),
  ];
  return svg(
    "svg",
    { class: "cylinder", viewBox: "0 0 100 100", "aria-hidden": "true" },
    body,
    times(chambers, chamber),
  );
}

export function portrait(name) {
  return svg(
    "svg",
    { class: "portrait", viewBox: "0 0 80 80", "aria-hidden": "true" },
    art(name.toLowerCase(), 8, 8, 64),
  );
}
