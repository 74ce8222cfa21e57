// All that the page needs of what is under it. A page starts like this:
//
//   await prepareSite(() => showThatAReloadBringsANewVersion());
//   const engine = startEngine();
//   engine.writeFile("main.piton", text);
//   new LSPClient({ rootUri, timeout: 60_000 }).connect(engine.transport);
//
// docs/protocol.md has the server's commands and its extensions of LSP.
import { WorkerEngine } from "./engine";

export { pathOf, rootUri, uriOf } from "./paths";
export { messageOf, RequestError, Stopped } from "./errors";
export { prepareSite } from "./site";

/** Starts the server in a worker. The engine can be used at once: what is sent waits for the server. */
export function startEngine(): Engine {
  return new WorkerEngine();
}

export interface Engine {
  /**
   * Carries LSP messages, as JSON text. It fits `Transport` of @codemirror/lsp-client, and any number
   * of handlers may listen, such as one for piton/outcome. The engine itself answers the requests that
   * the server makes for progress and for refreshes. The answer to `initialize` waits for the download.
   */
  readonly transport: Transport;

  /** Makes or replaces a saved file, such as "lib/sum.piton". As on a disk, an open document hides it. */
  writeFile(path: string, text: string): void;
  deleteFile(path: string): void;

  /** Sends a request, with no time limit, once the client has initialized the server. It rejects with a RequestError, or with Stopped. */
  request<Result>(method: string, params: unknown, signal?: AbortSignal): Promise<Result>;

  /**
   * Runs one of the server's commands, such as "piton.run" with `{uri, input}`. It rejects as `request` does.
   * Aborting the signal is Stop, which always works: a server that does not heed it is replaced.
   */
  command<Result>(name: string, argument: object, options?: CommandOptions): Promise<Result>;

  /** Adds a listener, and returns the function that removes it. */
  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): () => void;
}

export interface Transport {
  send(message: string): void;
  subscribe(handler: (message: string) => void): void;
  unsubscribe(handler: (message: string) => void): void;
}

export interface CommandOptions {
  signal?: AbortSignal;
  /** Hears how far the command has come, about ten times a second. */
  onProgress?: (text: string) => void;
  /** Hears each piece of a Scheme program's output as it is written. The result has the whole of it too. */
  onOutput?: (text: string) => void;
}

/** Every `message` is a whole sentence for the user. */
export interface Events {
  /** The download of the server. "failed" also comes if the server keeps dying, and "ready" whenever one has been started. */
  server: Download;
  /** The download of Z3, which starts when a proof first needs it. After "failed", the verdict says why it is unknown. */
  solver: Download;
  /**
   * The server died, or did not heed Stop. The engine has started another, and given it the files, the settings
   * and the open documents, so the client need not connect again. Requests that were under way have failed,
   * and all results of commands are gone.
   */
  restart: { message: string };
  /** The server's inlay hints, lenses or semantic tokens have changed without an edit. Ask for them again. */
  refresh: { what: "inlayHint" | "codeLens" | "semanticTokens" };
  /** A running program has written a file. It is now one of the saved files. */
  file: { path: string; text: string };
}

export type Download =
  | { state: "fetching"; loaded: number; total: number }
  | { state: "ready" }
  | { state: "failed"; message: string };
