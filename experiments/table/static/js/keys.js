// The keyboard presses whichever control has that `data-key`. The side arrows move along a hand.

function stepAlongHand(step) {
  const cards = [...document.querySelectorAll(".pick:enabled")];
  const from = cards.indexOf(document.activeElement);
  cards.at(from < 0 ? Math.min(step, 0) : (from + step) % cards.length)?.focus();
}

function controlFor(key) {
  const wanted = key.length === 1 ? key.toLowerCase() : key;
  return [...document.querySelectorAll("[data-key]:enabled")].find(
    (each) => each.dataset.key === wanted && each.checkVisibility(),
  );
}

/** `inTurn` may put a key off until the page has drawn the controls that it is meant for. */
export function listenToKeys(inTurn = (press) => press()) {
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
    if (target.matches("select") || (key === "Enter" && target.matches("button:enabled:not(.pick, .choice)")))
      return;
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (step && !controlFor(key)) return stepAlongHand(step);
    if (controlFor(key) || key === "Enter") event.preventDefault();
    if (!event.repeat || step) inTurn(() => controlFor(key)?.click());
  });
}
