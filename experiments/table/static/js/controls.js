// What a person presses to move.

import { h } from "./dom.js";

/** A button that makes a move. The second half of a double click is not a second move. */
export function moveButton(kind, label, key, enabled, act) {
  const onclick = (event) => event.detail < 2 && act();
  const cap = h("kbd", {}, key === "Enter" ? "↵" : key.toUpperCase());
  return h(
    `button.move.${kind}`,
    { "data-key": key, disabled: !enabled, onclick },
    h("span", {}, label),
    cap,
  );
}

/**
 * A hand to pick up to `most` cards from, and the button that plays them.
 * Each card is {face, key, picture}; its key picks it, or the next like it. One marked `alone` goes with no other.
 */
export function cardPicker(cards, most, claim, play) {
  const picked = new Set();
  const button = moveButton("primary", "", "Enter", false, () => play([...picked]));

  function show() {
    buttons.forEach((each, index) => {
      const chosen = picked.has(cards[index]);
      const unpicked = cards.some((other) => other.key === cards[index].key && !picked.has(other));
      each.setAttribute("aria-pressed", chosen);
      // A key goes to an unpicked card of its rank while there is room, and otherwise puts one back.
      each.dataset.key =
        chosen !== (unpicked && (picked.size < most || cards[index].alone)) ? cards[index].key : "";
    });
    button.disabled = !picked.size;
    button.firstChild.textContent = picked.size ? `Claim ${claim(picked.size)}` : "Pick cards";
  }

  function toggle(card) {
    if (!picked.delete(card)) {
      if (card.alone || [...picked].some((each) => each.alone)) picked.clear();
      if (picked.size < most) picked.add(card);
    }
    show();
  }

  const buttons = cards.map((card) =>
    h("button.pick", { disabled: !most, onclick: () => toggle(card) }, card.picture),
  );
  show();
  return { hand: h(".hand", { class: cards.length > 7 && "long" }, buttons), button };
}
