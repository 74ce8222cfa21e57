// Draws the code that each machine is running.
import { button, element } from "./dom";
import { type CodeLine, type Level, levels, type Line, type Moment } from "./protocol";
import { hexOf } from "./word";

export interface CodeActions {
  runTo(line: Line): void;
  reveal?: (line: Line) => void;
}

function drawLine(level: Level, line: CodeLine, actions: CodeActions): HTMLElement {
  const drawn = element("div", `ladder-line ${line.inStep ? "is-in-step" : ""} ${line.next ? "is-next" : ""}`,
    element("span", "ladder-place", line.address),
    line.label !== undefined && element("span", "ladder-label", line.label),
    element("span", "ladder-value", line.text),
    line.word !== undefined && element("span", "ladder-encoding", hexOf(line.word)));
  drawn.dataset.key = line.key;
  if (line.wordKey) drawn.dataset.wordKey = line.wordKey;
  if (line.next) drawn.ariaCurrent = "step";
  // R's lines repeat P's, and M's go with I's, so the keyboard visits only these.
  if (level === "p" || level === "i") drawn.tabIndex = -1;
  const { source } = line;
  if (!source) return drawn;
  const run = button("ladder-run-to", "Run to this line (Enter)", () => { actions.runTo(source); }, "run here");
  run.tabIndex = -1;
  drawn.append(run);
  drawn.addEventListener("keydown", ({ key }) => { if (key === "Enter") actions.runTo(source); });
  drawn.addEventListener("dblclick", ({ target }) => { if (target !== run) actions.reveal?.(source); });
  return drawn;
}

export function drawCode(moment: Moment, actions: CodeActions): HTMLElement {
  return element("div", "ladder-columns", ...levels.map((level) =>
    element("div", `ladder-listing ladder-${level}`, ...moment.machines[level].code.map((line) => drawLine(level, line, actions)))));
}
