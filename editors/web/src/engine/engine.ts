// Shares the connection between the page's LSP client and the engine's own requests.
import { Connection } from "./connection";
import { RequestError, Stopped } from "./errors";
import type { CommandOptions, Engine, Events, Transport } from "./index";
import type { Message } from "./messages";

const requestCancelled = -32800;

/** Tells the ids of the engine's own requests from the client's. */
const idPrefix = "engine-";

/** How many milliseconds the server has to heed Stop. */
const patience = 2000;

const refreshRequest = /^workspace\/(inlayHint|codeLens|semanticTokens)\/refresh$/;

export class WorkerEngine implements Engine {
  private readonly events = new EventTarget();
  private readonly handlers = new Set<(message: string) => void>();
  /** These two are keyed by the id of a request. A command's id is also the token of its progress. */
  private readonly awaited = new Map<unknown, (answer: Message) => void>();
  private readonly commands = new Map<unknown, CommandOptions>();
  private count = 0;
  /** The engine's own requests wait here until the client has initialized the server. */
  private early?: Map<string, Message> = new Map();

  private readonly connection = new Connection(
    (message, text) => { this.receive(message, text); },
    (name, event) => { this.emit(name, event); },
  );

  readonly transport: Transport = {
    send: (text) => { this.sendForClient(text); },
    subscribe: (handler) => this.handlers.add(handler),
    unsubscribe: (handler) => this.handlers.delete(handler),
  };

  writeFile(path: string, text: string): void {
    this.connection.setFile(path, text);
  }

  deleteFile(path: string): void {
    this.connection.setFile(path);
  }

  request<Result>(method: string, params: unknown, signal?: AbortSignal): Promise<Result> {
    return this.call({ id: this.newId(), method, params }, signal);
  }

  async command<Result>(command: string, argument: object, options: CommandOptions = {}): Promise<Result> {
    const id = this.newId();
    const params = { command, arguments: [{ ...argument, echo: options.onOutput !== undefined }], workDoneToken: id };
    this.commands.set(id, options);
    try {
      return await this.call({ id, method: "workspace/executeCommand", params }, options.signal);
    } finally {
      this.commands.delete(id);
    }
  }

  on<Name extends keyof Events>(name: Name, listener: (event: Events[Name]) => void): () => void {
    const handle = (event: Event) => { listener((event as CustomEvent<Events[Name]>).detail); };
    this.events.addEventListener(name, handle);
    return () => { this.events.removeEventListener(name, handle); };
  }

  private emit<Name extends keyof Events>(name: Name, detail: Events[Name]): void {
    this.events.dispatchEvent(new CustomEvent(name, { detail }));
  }

  private newId(): string {
    this.count++;
    return `${idPrefix}${this.count}`;
  }

  private sendForClient(text: string): void {
    const message = JSON.parse(text) as Message;
    this.connection.send(message, text);
    if (message.method !== "initialized") return;
    // The client goes on to open its documents, and a request may be about one of them.
    setTimeout(() => {
      for (const request of this.early?.values() ?? []) this.connection.send(request);
      this.early = undefined;
    });
  }

  private async call<Result>(request: Message & { id: string }, signal?: AbortSignal): Promise<Result> {
    if (signal?.aborted) throw new Stopped();
    const answered = new Promise<Message>((resolve) => this.awaited.set(request.id, resolve));
    if (this.early) this.early.set(request.id, request);
    else this.connection.send(request);

    const stop = () => { this.stop(request); };
    signal?.addEventListener("abort", stop);
    const { result, error } = await answered;
    signal?.removeEventListener("abort", stop);
    this.awaited.delete(request.id);

    if (signal?.aborted || error?.code === requestCancelled) throw new Stopped();
    if (error) throw new RequestError(error.message);
    return result as Result;
  }

  private stop({ id, method }: Message & { id: string }): void {
    const isUnsent = this.early?.delete(id) === true || this.connection.withdraw(id);
    if (!isUnsent) this.connection.send({ method: "$/cancelRequest", params: { id } });
    // A hover or the like is not worth a restart, which loses every result.
    if (isUnsent || method?.startsWith("textDocument/")) this.awaited.get(id)?.({});
    else this.enforceStop(id);
  }

  private enforceStop(id: string): void {
    // On a slow computer a server may take longer than that just to start.
    const hadStarted = this.connection.hasSpoken;
    setTimeout(() => {
      if (!this.awaited.has(id)) return;
      if (hadStarted) this.connection.restart("did not stop when it was asked to");
      else this.enforceStop(id);
    }, patience);
  }

  private receive(message: Message, text: string): void {
    if (this.takeOwn(message)) return;
    for (const handler of this.handlers) handler(text);
  }

  /** Handles a message if it is for the engine and not for the client, and reports whether it was. */
  private takeOwn(message: Message): boolean {
    const { id, method } = message;
    if (method === undefined) {
      this.awaited.get(id)?.(message);
      return typeof id === "string" && id.startsWith(idPrefix);
    }
    const what = refreshRequest.exec(method)?.[1] as Events["refresh"]["what"] | undefined;
    if (what !== undefined || method === "window/workDoneProgress/create") {
      this.connection.send({ id, result: null });
      if (what) this.emit("refresh", { what });
      return true;
    }
    const params = (message.params ?? {}) as { token?: unknown; text?: string; value?: { message?: string } };
    const command = this.commands.get(params.token);
    if (params.text !== undefined) command?.onOutput?.(params.text);
    if (params.value?.message !== undefined) command?.onProgress?.(params.value.message);
    return command !== undefined;
  }
}
