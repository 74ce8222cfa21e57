// The worker that runs the server, which is the Go program cmd/playground.
import "go-runtime";
import { messageOf } from "./errors";
import type { FromServer, SolverAnswer, ToServer } from "./messages";

declare const RELEASE: string;

// These two come from Go's runtime.
declare class Go {
  importObject: WebAssembly.Imports;
  exit: (status: number) => void;
  run(instance: WebAssembly.Instance): Promise<void>;
}
declare const fs: { writeSync(descriptor: number, bytes: Uint8Array): number };

/** What the Go program offers. */
interface Server {
  receive(text: string): void;
  write(path: string, text: string): void;
  remove(path: string): void;
}

function post(message: FromServer): void {
  postMessage(message);
}

/** The start of what Go has printed. It prints only as it dies. */
let lastWords = "";
fs.writeSync = (_, bytes) => {
  if (lastWords.length < 1000) lastWords += new TextDecoder().decode(bytes);
  return bytes.length;
};

function die(error: string): void {
  const words = lastWords + error;
  let reason = `failed (${words.split("\n")[0] ?? ""})`;
  if (/out of memory|cannot allocate/i.test(words)) reason = "ran out of memory";
  if (/call stack|too much recursion|stack overflow/i.test(words)) reason = "ran out of stack, on something that is nested too deeply for a browser";
  post({ kind: "died", reason });
}

addEventListener("error", (event) => {
  event.preventDefault();
  die(event.message);
});

/** Those who wait for Z3, by the id of their script. */
const solving = new Map<number, (answer: SolverAnswer) => void>();
let scriptCount = 0;

/** Has the page give a script to Z3, and returns the function that calls that off. */
function solve(script: string, milliseconds: number, answer: (answer: SolverAnswer) => void): () => void {
  scriptCount++;
  const id = scriptCount;
  solving.set(id, answer);
  post({ kind: "solve", id, script, milliseconds });
  return () => {
    solving.delete(id);
    post({ kind: "cancelSolve", id });
  };
}

const server = new Promise<Server>((ready) => {
  const pitonHost = {
    version: RELEASE,
    ready,
    solve,
    send: (text: string) => { post({ kind: "lsp", text }); },
    written: (path: string, text: string) => { post({ kind: "written", path, text }); },
  };
  Object.assign(globalThis, { pitonHost });
});

async function start(module: WebAssembly.Module): Promise<void> {
  const go = new Go();
  go.exit = (status) => { die(`exit status ${status}`); };
  await go.run(await WebAssembly.instantiate(module, go.importObject));
}

async function handle(message: ToServer): Promise<void> {
  if (message.kind === "start") return start(message.module);
  const started = await server;
  if (message.kind === "lsp") started.receive(message.text);
  if (message.kind === "write") started.write(message.path, message.text);
  if (message.kind === "remove") started.remove(message.path);
  if (message.kind === "solved") {
    solving.get(message.id)?.(message.answer);
    solving.delete(message.id);
  }
}

addEventListener("message", (event: MessageEvent<ToServer>) => {
  handle(event.data).catch((error: unknown) => { die(messageOf(error)); });
});
