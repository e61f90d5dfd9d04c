// The keyboard presses whichever control has that `data-key`. The side arrows move along a hand.

function stepAlongHand(step) {
  const cards = [...document.querySelectorAll(".pick:enabled")];
  const from = cards.indexOf(document.activeElement);
  cards.at(from < 0 ? Math.min(step, 0) : (from + step) % cards.length)?.focus();
}

export function listenToKeys() {
  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
    if (target.matches("select") || (key === "Enter" && target.matches("button:enabled:not(.pick, .choice)")))
      return;
    if (key === "ArrowLeft" || key === "ArrowRight") return stepAlongHand(key === "ArrowLeft" ? -1 : 1);
    const wanted = key.length === 1 ? key.toLowerCase() : key;
    const control = [...document.querySelectorAll("[data-key]:enabled")].find(
      (each) => each.dataset.key === wanted,
    );
    if (control || key === "Enter") event.preventDefault();
    if (!event.repeat) control?.click();
  });
}
