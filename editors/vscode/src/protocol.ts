// What piton-lsp adds to the Language Server Protocol. docs/protocol.md defines it.
import type { Range } from "vscode-languageclient";

/** A file, and one of its states if it has several. */
export interface Target {
  uri: string;
  state?: string;
}

export interface CommandArgument extends Target {
  test?: string;
  tests?: string[];
  coverage?: boolean;
  /** What to compile to, and the machine to run or debug on. */
  to?: string;
  machine?: string;
  /** Asks for the heap as a picture in the answer, in place of a listing. */
  picture?: boolean;
  /** A subroutine's name and arguments, to run in place of the entry. */
  call?: string;
  /** The selection, or the cursor, that points to a term to evaluate. */
  range?: Range;
  /** The subroutine that a "Try…" lens is for. */
  routine?: string;
  parameters?: string[];
}

export interface Failure {
  uri: string;
  range: Range;
  message: string;
}

/** How a command went. */
export interface Outcome {
  /** Empty for an outcome that is about no one file. */
  uri: string;
  /** The number by which the server will say that it is stale. */
  result?: number;
  command?: string;
  summary: string;
  failed: boolean;
  onSave?: boolean;
  failures: Failure[];
  /** What the program wrote. */
  output?: string;
}

/** The debug adapter's event for a test that ran to its end. docs/debugging.md defines it. */
export interface Verdict {
  test: string;
  passed: boolean;
  summary: string;
  failures: (Omit<Finding, "file"> & { source?: { path: string } })[];
}

export interface ListingHover {
  contents: { value: string };
  start: number;
  end: number;
}

export interface ListingParams extends Target {
  kind: "icode" | "image" | "analysis" | "bytecode" | "pure" | "piton" | "c" | "68000" | "heap";
}

/** Lines of a listing, from 0 and inclusive, and the source that they came from. */
export interface Block {
  startLine: number;
  endLine: number;
  uri: string;
  range: Range;
}

export type Listing = { text: string; blocks: Block[] } | { error: string };

export interface State {
  name: string;
  range: Range;
  proper: boolean;
  library: boolean;
  loadable: boolean;
  summary: string;
  tests: { name: string; range: Range }[];
}

export interface Status {
  uri: string;
  states: State[];
  /** The other files that it reads. */
  includes?: string[] | null;
}

export interface Region {
  name: string;
  address: number;
  words: number;
}

export interface Size {
  target?: string;
  /** The total includes the words below this address. */
  loadAddress?: number;
  highestLoadAddress?: number;
  code: number;
  data: number;
  system: number;
  total: number;
  loadable: boolean;
  programs: Region[];
  areas: Region[];
  systemAreas: Region[];
}

/** What piton.size answers for VLISP Scheme. Lines count from 1, and the library's templates have none. */
export interface TemplateSizes {
  total: number;
  templates: { name: string; words: number; line?: number }[];
}

/** What piton.heap answers. The picture has none of the user's text. */
export interface HeapPicture {
  svg?: string;
}

/** What piton.size answers for a program that does not compile to Piton. */
export interface NoImage {
  refusal: string;
}

/** A message about a stretch of a file. Lines and columns count from 1. */
export interface Finding {
  file: string;
  line: number;
  column: number;
  endLine: number;
  endColumn: number;
  message: string;
}

/** What any command answers for a file with errors. */
export interface Improper {
  proper: false;
  result?: number;
  diagnostics: (Finding & { severity: string })[];
}

export interface TestOutcome {
  name: string;
  passed: boolean;
  steps: number;
  instructions: number;
  failures: (Finding & { expected: string; actual: string })[];
}

export interface TestReport {
  tests: TestOutcome[];
  result?: number;
  coverage?: { uri: string; line: number; count: number }[];
}
