// What passes between the engine and its workers.

export type ToServer =
  | { kind: "start"; module: WebAssembly.Module }
  | { kind: "lsp"; text: string }
  | { kind: "write"; path: string; text: string }
  | { kind: "remove"; path: string };

export type FromServer =
  | { kind: "lsp"; text: string }
  | { kind: "written"; path: string; text: string }
  | { kind: "died"; reason: string };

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
