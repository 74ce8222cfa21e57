// What the ladder's page in VS Code and the extension say to each other. A query and its answer share an id.
import type { Line, Moment, Query } from "../ladder/protocol";

export type FromPage =
  | { kind: "ask"; id: number; query: Query }
  | { kind: "cancel"; id: number }
  | { kind: "reveal"; line: Line };

export type ToPage =
  | { kind: "moment"; id: number; moment: Moment }
  | { kind: "error"; id: number; message: string }
  | { kind: "stale" };
