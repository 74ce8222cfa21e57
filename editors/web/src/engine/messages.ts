// What passes between the engine and its workers.

export type ToServer =
  | { kind: "start"; module: WebAssembly.Module }
  | { kind: "lsp"; text: string }
  | { kind: "write"; path: string; text: string }
  | { kind: "remove"; path: string }
  | { kind: "solved"; id: number; answer: SolverAnswer };

export type FromServer =
  | { kind: "solve"; id: number; script: string; milliseconds: number }
  | { kind: "cancelSolve"; id: number }
  | { kind: "lsp"; text: string }
  | { kind: "written"; path: string; text: string }
  | { kind: "died"; reason: string };

export type ToZ3 =
  | { kind: "start"; module: WebAssembly.Module; scriptAddress: string }
  | { kind: "solve"; script: string };

/** The text is what Z3 printed or, for a failure, what completes the sentence "Z3 could not be used: …". */
export interface SolverAnswer {
  kind: "output" | "timeLimit" | "failure";
  text: string;
}

/** A message of JSON-RPC: a request, a notification or a response. */
export interface Message {
  id?: number | string | null;
  method?: string;
  params?: unknown;
  result?: unknown;
  error?: { code: number; message: string };
}

export function encode(message: Message): string {
  return JSON.stringify({ jsonrpc: "2.0", ...message });
}
