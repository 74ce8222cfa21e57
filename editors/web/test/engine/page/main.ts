// A page with the engine and the least of clients, which the tests and the benchmark drive.
import { type Events, prepareSite, rootUri, startEngine, uriOf } from "../../../src/engine";

interface Heard {
  method?: string;
  params?: { uri?: string; version?: number };
}

/** Every message from the server, and every event as if it were one. */
const heard: Heard[] = [];
const listeners = new Set<(message: Heard) => void>();

function hear(message: Heard): void {
  heard.push(message);
  for (const listener of listeners) listener(message);
}

await prepareSite(() => { hear({ method: "update" }); });

const engine = startEngine();
engine.transport.subscribe((text) => { hear(JSON.parse(text) as Heard); });
for (const name of ["server", "solver", "restart", "refresh", "file"] satisfies (keyof Events)[]) {
  engine.on(name, (params) => { hear({ method: name, params } as Heard); });
}

function send(method: string, params: object, id?: number): void {
  engine.transport.send(JSON.stringify({ jsonrpc: "2.0", id, method, params }));
}

const capabilities = {
  textDocument: { inlayHint: {} },
  workspace: { inlayHint: { refreshSupport: true }, codeLens: { refreshSupport: true } },
  experimental: { piton: { listings: true, outcomes: true, stale: true } },
};
send("initialize", { rootUri, capabilities }, 1);
send("initialized", {});

let version = 0;

/** Sends a notification about a document, and resolves with the diagnostics of that version. */
function check(method: string, path: string, document: object, more?: object): Promise<unknown> {
  version++;
  const id = { uri: uriOf(path), version };
  return new Promise((resolve) => {
    listeners.add(function listen({ method, params }) {
      if (method !== "textDocument/publishDiagnostics" || params?.uri !== id.uri || params.version !== id.version) return;
      listeners.delete(listen);
      resolve((params as { diagnostics: unknown }).diagnostics);
    });
    send(method, { textDocument: { ...id, ...document }, ...more });
  });
}

function open(path: string, text: string): Promise<unknown> {
  return check("textDocument/didOpen", path, { languageId: "", text });
}

/** Replaces the first `length` characters of a line. */
function edit(path: string, line: number, length: number, text: string): Promise<unknown> {
  const range = { start: { line, character: 0 }, end: { line, character: length } };
  return check("textDocument/didChange", path, {}, { contentChanges: [{ range, text }] });
}

Object.assign(globalThis, { client: { engine, heard, uriOf, open, edit } });
