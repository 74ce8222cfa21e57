// The head of the picture: the four machines, and the squares between them for the latest Piton step.
// Mapping down goes from left to right, and time goes down the page.
import { element } from "./dom";
import { type Level, levels, type Moment, type Square } from "./protocol";

const verdicts: Record<Square["status"], string> = {
  start: "no step yet", commutes: "✓ commutes", waiting: "in mid-step", unpromised: "nothing promised", differs: "✗ differs",
};

function describe(level: Level, target: string): string {
  return { p: "Piton", r: "stacks in memory", i: "tagged i-code", m: `bits, on ${target}` }[level];
}

function edge(className: string, label: string): HTMLElement {
  return element("div", `ladder-edge ${className}`, element("span", "", label));
}

function rung(moment: Moment, level: Level, index: number): HTMLElement {
  const { psw, ran } = moment.machines[level];
  const name = level.toUpperCase();
  const square = moment.squares[index];
  const hasStepped = ran !== undefined;
  const drawn = element("div", `ladder-rung ladder-${level} ${hasStepped ? "" : "is-behind"}`,
    element("div", "ladder-title", element("b", "", describe(level, moment.target)),
      psw !== undefined && psw !== "RUN" && element("span", `ladder-psw ${psw === "HALT" ? "" : "is-error"}`, psw)),
    element("div", `ladder-square is-${square?.status ?? "none"}`,
      element("span", "ladder-node is-before", name),
      element("span", "ladder-down"),
      element("span", "ladder-node is-after", `${name}′`),
      element("span", "ladder-ran", ran),
      square && edge("is-top", `${name}->${levels[index + 1]?.toUpperCase() ?? ""}`),
      square && edge("is-bottom", verdicts[square.status])));
  if (square) drawn.dataset.key = `square ${index}`;
  return drawn;
}

export function drawDiagram(moment: Moment): HTMLElement[] {
  return levels.map((level, index) => rung(moment, level, index));
}
