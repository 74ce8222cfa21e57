// The request piton/ladder and its answer. docs/protocol.md defines them.

/** The four machines, from the most abstract to the most concrete. */
export const levels = ["p", "r", "i", "m"] as const;
export type Level = (typeof levels)[number];

/** A point in a run: after `step` Piton steps, and `icode` i-codes of the next one. */
export interface Position {
  step: number;
  icode: number;
}

export type Move = "step" | "stepBack" | "icode" | "icodeBack" | "line" | "failure" | "end";

/** A line of a source file, from 0. */
export interface Line {
  uri: string;
  line: number;
}

/** What the view asks. Its host adds the file, and the state, test or call. */
export interface Query {
  /** Where to start. A position past the end of the run means the end. */
  at: Position;
  move?: Move;
  /** Where the move "line" stops. */
  line?: Line;
  /** For each section, by its id, how far the user has moved its window. */
  windows?: Record<string, number>;
}

/** All four machines at one position. Its strings hold the user's text, so never treat one as markup. */
export interface Moment {
  at: Position;
  /** How many i-codes have run since the start. */
  clock: number;
  /** The number of Piton steps in the run, and why it stops there. */
  steps: number;
  ending: "halt" | "error" | "limit";
  /** A sentence for the user, such as why the run ends here. */
  note?: string;
  /** Whether the note is about a failure. */
  failed?: boolean;
  /** The processor that M stands for. */
  target: string;
  /** The source of the Piton instruction at this position. */
  source?: Line;
  machines: Record<Level, Machine>;
  /** The squares from P to R, from R to I, and from I to M. */
  squares: Square[];
  sections: Section[];
  /** The number by which the server will say that the moment is stale. */
  result?: number;
}

export interface Machine {
  psw?: string;
  /** The program that it is in. */
  program: string;
  /** What it has run since the last whole Piton step began, such as "2 of 3 i-codes". */
  ran?: string;
  code: CodeLine[];
}

export interface CodeLine {
  /** Lines that come from one Piton instruction have the same key at every level. */
  key: string;
  /** An i-code and its machine word have the same word key. */
  wordKey?: string;
  address: string;
  label?: string;
  text: string;
  word?: number;
  /** Whether the machine runs this line next, and whether it belongs to the Piton step at hand. */
  next?: boolean;
  inStep?: boolean;
  source?: Line;
}

export interface Square {
  /** The first two squares wait while I and M are part of the way through a Piton step. Nothing is promised for a step that fails. */
  status: "start" | "commutes" | "waiting" | "unpromised" | "differs";
  detail: string;
}

/** The registers, a stack or the data. */
export interface Section {
  id: string;
  title: string;
  summary?: string;
  rows: Row[];
  /** The values of `Query.windows` that show the rows before and after these, where there are any. */
  before?: More;
  after?: More;
}

export interface More {
  window: number;
  count: number;
}

/** One register or cell, as each machine holds it. A machine that lacks it has no entry. */
export interface Row {
  key: string;
  name: string;
  /** Rows with the same number form a frame or a data area. A frame's first row has a caption. */
  group?: number;
  caption?: string;
  cells: Partial<Record<Level, Cell>>;
}

export interface Cell {
  /** What this machine calls the place: a variable, an offset or an address. */
  place?: string;
  text: string;
  word?: number;
  /** What it held before the machine's last step, if that changed it. */
  was?: string;
  /** Whether it lies beyond the top of its stack. */
  dead?: boolean;
  /** The registers that point here. */
  pointers?: string[];
  /** The key of the row or the code that the value points to. */
  pointsTo?: string;
}
