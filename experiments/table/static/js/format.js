export const percent = (chance, digits = 0) => `${(chance * 100).toFixed(digits)}%`;

export const points = (chance, digits = 1) => (chance * 100).toFixed(digits);

export const counted = (count, one, many = `${one}s`) => `${count} ${count === 1 ? one : many}`;

export function describeTable({ parameters, string, name }) {
  if (name) return `${name}, ${parameters.players} players`;
  const others = string
    .match(/\((.*)\)/)?.[1]
    .split(",")
    .filter((item) => !/^(players|dice)=/.test(item));
  const dice = parameters.dice ? [`${counted(parameters.dice, "die", "dice")} each`] : [];
  return [`${parameters.players} players`, ...dice, ...(others ?? [])].join(", ");
}
