// The picture of the ladder: the machines P, R, I and M side by side, at one moment of a run.
//
// It needs no framework and knows no host. A host gives it an element with a height, a function that
// asks the server, and the stylesheet ladder.css, whose first rule lists the variables that theme it.
import { button, element } from "./dom";
import { type Ask, Driver } from "./driver";
import { levels, type Line, type Moment, type Position } from "./protocol";

export type { Ask };

export interface LadderOptions {
  ask: Ask;
  /** Where to open. The default is the start of the run. */
  at?: Position;
  /** Called with each moment that is drawn. `at` is its position, and `source` its line. */
  onMoment?: (moment: Moment) => void;
  /** Called when the user asks to see a line of the source. */
  onReveal?: (line: Line) => void;
}

/** Each promise resolves when the view has come to rest. A failure is shown in the view, and rejects nothing. */
export interface Ladder {
  position(): Position;
  goTo(at: Position): Promise<void>;
  /** Runs to the next time that a line is about to be executed. */
  runToLine(line: Line): Promise<void>;
  /** Runs to the instruction that fails, or to the end if none does. */
  runToFailure(): Promise<void>;
  /** Cancels the move in progress. */
  stop(): void;
  /** Says that the file has changed. The next move draws the new text. */
  markStale(): void;
  focus(): void;
  dispose(): void;
}

/** Fills an element with the view, and asks for its first moment. */
export function mountLadder(host: HTMLElement, options: LadderOptions): Ladder {
  const note = element("p", "ladder-note");
  const body = element("table", "ladder-body");
  const driver = new Driver(options.ask, {
    busy(busy) { root.ariaBusy = String(busy); },
    failed(message) { note.textContent = message; },
    arrived(moment) {
      note.textContent = moment.note ?? `Step ${moment.at.step} of ${moment.steps}`;
      body.replaceChildren(...moment.sections.flatMap(({ rows }) => rows).map(({ name, cells }) =>
        element("tr", "", element("th", "", name), ...levels.map((level) => element("td", "", cells[level]?.text)))));
      options.onMoment?.(moment);
    },
  }, options.at ?? { step: 0, icode: 0 });
  const root = element("div", "ladder",
    button("", "Back one Piton step", () => void driver.send({ move: "stepBack" }), "Back"),
    button("", "Forward one Piton step", () => void driver.send({ move: "step" }), "Step"),
    note, body);
  root.tabIndex = 0;
  host.replaceChildren(root);
  void driver.send({});
  return {
    position: () => driver.position,
    goTo: (at) => driver.send({ at }),
    runToLine: (line) => driver.send({ move: "line", line }),
    runToFailure: () => driver.send({ move: "failure" }),
    stop() { driver.stop(); },
    markStale() { note.textContent = "The file has changed."; },
    focus() { root.focus(); },
    dispose() {
      driver.stop();
      root.remove();
    },
  };
}
