// A connection to the server that outlasts the workers in which the server runs.
import { addressOf, assets, fetchModule } from "./assets";
import { messageOf } from "./errors";
import type { Events } from "./index";
import { encode, type FromServer, type Message, type ToServer } from "./messages";
import { rootFolder } from "./paths";
import { Replay } from "./replay";
import { keepSiteOffline } from "./site";
import { Solver } from "./solver";

export type Emit = <Name extends keyof Events>(name: Name, event: Events[Name]) => void;

const requestFailed = -32803;

/** A server that dies within this many milliseconds of its start was probably killed by the text that it was given. */
const infancy = 5000;

export class Connection {
  /** Whether the current server has got as far as to send anything. */
  hasSpoken = false;
  private module?: WebAssembly.Module;
  private worker?: Worker;
  private startedAt = 0;
  private earlyDeaths = 0;
  /** Why there is no server, once the start has failed or the engine has stopped trying. */
  private failure?: string;
  private readonly files = new Map<string, string>();
  private readonly replay = new Replay();
  private readonly solver = new Solver((download) => { this.emit("solver", download); });
  /** The requests that have no answer yet, by id. */
  private readonly unanswered = new Map<Message["id"], Message>();

  constructor(private readonly deliver: (message: Message, text: string) => void, private readonly emit: Emit) {
    // The page adds its listeners once it has the engine.
    queueMicrotask(() => void this.load());
  }

  send(message: Message, text = encode(message)): void {
    this.replay.note(message);
    if (message.method !== undefined && message.id !== undefined) this.unanswered.set(message.id, message);
    this.post({ kind: "lsp", text });
    if (this.failure === undefined) return;
    // An edit may have removed what the server died of, and a command is the user's wish to try again.
    const isFromUser = /^textDocument\/did|executeCommand$/.test(message.method ?? "");
    if (this.module && isFromUser) this.startAgain("The server has been started again.");
    else queueMicrotask(() => { this.failRequests(this.failure ?? "The server has been restarted."); });
  }

  /** Writes a file or, without a text, deletes it. */
  setFile(path: string, text?: string): void {
    if (text === this.files.get(path)) return;
    if (text === undefined) {
      this.files.delete(path);
      this.post({ kind: "remove", path: rootFolder + path });
    } else {
      this.files.set(path, text);
      this.post({ kind: "write", path: rootFolder + path, text });
    }
    this.post({ kind: "lsp", text: encode({ method: "workspace/didChangeWatchedFiles", params: { changes: [] } }) });
  }

  /** Forgets a request that has not reached a server, and reports whether it was one. */
  withdraw(id: string): boolean {
    return !this.worker && this.unanswered.delete(id);
  }

  /** Replaces the server. The reason completes the sentence "The server …". */
  restart(reason: string): void {
    this.end(reason);
    this.startAgain(`The server ${reason}, so it has been restarted. Your text is kept.`);
  }

  private end(reason: string): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.solver.cancelAll();
    this.failRequests(`The server ${reason}.`);
  }

  private startAgain(message: string): void {
    this.start();
    this.emit("restart", { message });
    for (const what of ["inlayHint", "codeLens"] as const) this.emit("refresh", { what });
  }

  private async load(): Promise<void> {
    try {
      this.module = await fetchModule(assets.serverWasm, (download) => { this.emit("server", download); });
    } catch (error) {
      this.fail(`The server could not be loaded: ${messageOf(error)}. Reload the page to try again.`);
      return;
    }
    this.start();
    keepSiteOffline();
  }

  private fail(message: string): void {
    this.failure = message;
    this.failRequests(message);
    this.emit("server", { state: "failed", message });
  }

  private start(): void {
    // A client may have sent something that started one already, as it heard that its request had failed.
    if (!this.module || this.worker) return;
    const worker = new Worker(addressOf(assets.serverWorker), { name: "server" });
    worker.onmessage = (event: MessageEvent<FromServer>) => {
      if (worker === this.worker) this.receive(event.data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      if (worker === this.worker) this.died("could not be started");
    };
    this.worker = worker;
    this.failure = undefined;
    this.hasSpoken = false;
    this.startedAt = performance.now();

    this.post({ kind: "start", module: this.module });
    for (const [path, text] of this.files) this.post({ kind: "write", path: rootFolder + path, text });
    for (const message of new Set([...this.replay.messages(), ...this.unanswered.values()])) {
      // The client has had its answer to initialize if this is not the first server, and may have used the id again.
      const isRepeat = message.id !== undefined && this.unanswered.get(message.id) !== message;
      this.post({ kind: "lsp", text: encode(isRepeat ? { ...message, id: "replay" } : message) });
    }
    this.emit("server", { state: "ready" });
  }

  private died(reason: string): void {
    this.earlyDeaths = performance.now() - this.startedAt < infancy ? this.earlyDeaths + 1 : 0;
    if (this.earlyDeaths < 2) {
      this.restart(reason);
      return;
    }
    this.end(reason);
    this.fail(`The server ${reason}, more than once. Your text is kept, and the next edit starts the server again.`);
  }

  private post(message: ToServer): void {
    this.worker?.postMessage(message);
  }

  private receive(from: FromServer): void {
    this.hasSpoken = true;
    switch (from.kind) {
      case "lsp": {
        const message = JSON.parse(from.text) as Message;
        const isWanted = message.method !== undefined || this.unanswered.delete(message.id);
        if (isWanted) this.deliver(message, from.text);
        break;
      }
      case "written":
        if (from.path.startsWith(rootFolder)) {
          const path = from.path.slice(rootFolder.length);
          this.files.set(path, from.text);
          this.emit("file", { path, text: from.text });
        }
        break;
      case "solve":
        this.solver.add({ ...from, done: (answer) => { this.post({ kind: "solved", id: from.id, answer }); } });
        break;
      case "cancelSolve":
        this.solver.cancel(from.id);
        break;
      case "died":
        this.died(from.reason);
    }
  }

  private failRequests(why: string): void {
    for (const [id, request] of [...this.unanswered]) {
      // A client initializes only once, so that request waits for the next server.
      if (request.method === "initialize") continue;
      this.unanswered.delete(id);
      const answer = { id, error: { code: requestFailed, message: why } };
      this.deliver(answer, encode(answer));
    }
  }
}
