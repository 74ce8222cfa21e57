// Starts and stops the language server, and carries requests to it.
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import type { Moment, Query } from "../../web/src/ladder/protocol";
import { findBinary, pathSetting } from "./binary";
import { sourceLanguages } from "./languages";
import { reason, showError } from "./messages";
import type { CommandArgument, Improper, Listing, ListingHover, ListingParams, Outcome, Status } from "./protocol";

class Client extends lsp.LanguageClient {
  // The extension registers the server's commands itself. They then work from the palette,
  // where they get no argument, and can explain a server that is not running.
  override registerFeature(feature: lsp.StaticFeature | lsp.DynamicFeature<unknown>): void {
    if (!("registrationType" in feature) || feature.registrationType.method !== lsp.ExecuteCommandRequest.method) {
      super.registerFeature(feature);
    }
  }

  protected override fillInitializeParams(params: lsp.InitializeParams): void {
    super.fillInitializeParams(params);
    const untrusted = !vscode.workspace.isTrusted;
    params.capabilities.experimental = { piton: { listings: true, status: true, debug: true, outcomes: true, call: true, stale: true, ladder: true, untrusted } };
  }
}

function settings(): unknown {
  return vscode.workspace.getConfiguration().get("piton");
}

export function isCancellation(error: unknown): boolean {
  return error instanceof lsp.ResponseError && error.code === lsp.LSPErrorCodes.RequestCancelled;
}

export function toRange({ start, end }: lsp.Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

export class Server {
  readonly log = vscode.window.createOutputChannel("Piton", { log: true });

  private readonly statusEmitter = new vscode.EventEmitter<Status>();
  readonly onStatus = this.statusEmitter.event;
  private readonly listingEmitter = new vscode.EventEmitter<ListingParams>();
  readonly onShowListing = this.listingEmitter.event;
  private readonly runningEmitter = new vscode.EventEmitter<boolean>();
  readonly onRunning = this.runningEmitter.event;
  private readonly outcomeEmitter = new vscode.EventEmitter<Outcome>();
  readonly onOutcome = this.outcomeEmitter.event;
  private readonly staleEmitter = new vscode.EventEmitter<number[]>();
  readonly onStale = this.staleEmitter.event;
  private readonly executeEmitter = new vscode.EventEmitter<string>();
  /** Gives the name of each command as it is sent. */
  readonly onExecute = this.executeEmitter.event;

  /** Chooses which of the server's inlay hints for a range VS Code draws. */
  filterHints = (_document: vscode.TextDocument, _range: vscode.Range, hints: vscode.InlayHint[]): vscode.InlayHint[] => hints;

  /** The client once it has started, or why it has not. There is none until it is needed. Each restart waits for the one before. */
  private current?: Promise<Client | Error>;
  private lastToken = 0;

  constructor(private readonly context: vscode.ExtensionContext) {
    context.subscriptions.push(
      this.log,
      vscode.workspace.onDidChangeConfiguration((change) => {
        if (!this.current) return;
        if (change.affectsConfiguration(pathSetting)) void this.restart();
        else if (change.affectsConfiguration("piton")) this.sendSettings().catch((error: unknown) => { this.log.warn(reason(error)); });
      }),
      vscode.workspace.onDidGrantWorkspaceTrust(() => {
        if (this.current) void this.restart();
      }),
    );
  }

  /** Starts the server, unless that has been tried. */
  ensureStarted(): Promise<Client | Error> {
    this.current ??= this.start();
    return this.current;
  }

  /** Returns whether the server is running. */
  async restart(): Promise<boolean> {
    this.current = this.stop().then(() => this.start());
    return !((await this.current) instanceof Error);
  }

  async stop(): Promise<void> {
    const client = await this.current;
    if (!client || client instanceof Error) return;
    await client.dispose().catch((error: unknown) => {
      this.log.warn(`The server did not stop cleanly: ${reason(error)}`);
    });
  }

  private async start(): Promise<Client | Error> {
    try {
      const command = findBinary(this.context);
      this.log.info(`Starting ${command}`);
      const client = this.newClient(command);
      await client.start();
      return client;
    } catch (error) {
      this.log.error(reason(error));
      this.runningEmitter.fire(false);
      showError(error, {
        "Open Settings": () => vscode.commands.executeCommand("workbench.action.openSettings", pathSetting),
        "Show Log": () => { this.log.show(); },
      });
      return new Error(reason(error));
    }
  }

  private newClient(command: string): Client {
    const client = new Client("piton", "Piton", { command, args: ["--stdio"] }, {
      documentSelector: sourceLanguages.flatMap((language) => [{ language, scheme: "file" }, { language, scheme: "untitled" }]),
      outputChannel: this.log,
      initializationOptions: settings,
      middleware: {
        // The library would send the last help back with -1 for "no parameter", which the protocol forbids.
        provideSignatureHelp: (document, position, context, token, next) => next(document, position, { ...context, activeSignatureHelp: undefined }, token),
        provideInlayHints: async (document, range, token, next) => {
          const hints = await next(document, range, token);
          return hints && !token.isCancellationRequested ? this.filterHints(document, range, hints) : hints;
        },
      },
    });
    client.onNotification("piton/outcome", (outcome: Outcome) => { this.outcomeEmitter.fire(outcome); });
    client.onNotification("piton/stale", ({ results }: { results: number[] }) => { this.staleEmitter.fire(results); });
    client.onNotification("piton/status", (status: Status) => { this.statusEmitter.fire(status); });
    client.onNotification("piton/showListing", (params: ListingParams) => { this.listingEmitter.fire(params); });
    client.onDidChangeState(({ newState }) => {
      if (newState !== lsp.State.Starting) this.runningEmitter.fire(newState === lsp.State.Running);
    });
    return client;
  }

  async client(): Promise<lsp.LanguageClient> {
    const client = await this.ensureStarted();
    if (client instanceof Error) throw client;
    if (client.state === lsp.State.Stopped) throw new Error('The server has stopped. Run "Piton: Restart Server".');
    return client;
  }

  private async sendSettings(): Promise<void> {
    await (await this.client()).sendNotification(lsp.DidChangeConfigurationNotification.type, { settings: { piton: settings() } });
  }

  async listing(params: ListingParams): Promise<Listing> {
    return (await this.client()).sendRequest<Listing>("piton/listing", params);
  }

  async listingHover(uri: string, line: string, character: number): Promise<ListingHover | null> {
    return (await this.client()).sendRequest<ListingHover | null>("piton/listingHover", { uri, line, character });
  }

  async ladder(params: CommandArgument & Query, cancellation: vscode.CancellationToken): Promise<Moment> {
    return (await this.client()).sendRequest<Moment>("piton/ladder", params, cancellation);
  }

  async states(uri: string): Promise<Status> {
    return (await this.client()).sendRequest<Status>("piton/states", { uri });
  }

  /** Runs one of the server's commands, and passes on what it says of its progress. */
  async execute<Result>(
    command: string,
    argument: CommandArgument,
    cancellation?: vscode.CancellationToken,
    report?: (message: string) => void,
  ): Promise<Result | Improper> {
    const client = await this.client();
    this.executeEmitter.fire(command);
    const workDoneToken = `piton-client-${++this.lastToken}`;
    const progress = client.onProgress(lsp.WorkDoneProgress.type, workDoneToken, ({ message }) => {
      if (message) report?.(message);
    });
    try {
      const params = { command, arguments: [argument], workDoneToken };
      return (await client.sendRequest(lsp.ExecuteCommandRequest.type, params, cancellation)) as Result | Improper;
    } finally {
      progress.dispose();
    }
  }
}
