// The page's side of the protocol: the LSP client, and the notifications that the server adds to LSP.
import { LSPClient } from "@codemirror/lsp-client";
import DOMPurify from "dompurify";
import type { PublishDiagnosticsParams, ShowMessageParams } from "vscode-languageserver-protocol";
import type { ListingParams, Outcome, Status } from "../../../vscode/src/protocol";
import { type Engine, rootUri } from "../engine";
import { Signal } from "./signal";
import { notify } from "./ui/notices";

const clientCapabilities = {
  textDocument: {
    publishDiagnostics: { versionSupport: true, tagSupport: { valueSet: [1] } },
    inlayHint: {},
    codeAction: { codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix", "refactor", "source"] } } },
  },
  workspace: { inlayHint: { refreshSupport: true }, codeLens: { refreshSupport: true }, semanticTokens: { refreshSupport: true } },
  // Here the Debug lenses open the ladder, so it needs none of its own.
  experimental: { piton: { listings: true, status: true, outcomes: true, stale: true, call: true, debug: true } },
};

/** The server's Markdown quotes the user's text. It may be styled, but can neither link to anything nor load anything. */
export function sanitizeHTML(html: string): string {
  const tags = "p br hr pre code em strong ul ol li table thead tbody tr th td h1 h2 h3 h4 blockquote";
  return DOMPurify.sanitize(html, { ALLOWED_TAGS: tags.split(" "), ALLOWED_ATTR: [] });
}

class Client extends LSPClient {
  /** The user asks for none of these, so one that an edit or a restart cuts off is simply without an answer. */
  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- the signature is the library's
  override request<Params, Result>(method: string, params: Params): Promise<Result> {
    const answer = super.request<Params, Result>(method, params);
    return /\/(hover|completion|signatureHelp)$/.test(method) ? answer.catch(() => null as Result) : answer;
  }
}

export class Server {
  readonly diagnostics = new Signal<PublishDiagnosticsParams>();
  readonly status = new Signal<Status>();
  readonly outcome = new Signal<Outcome>();
  readonly showListing = new Signal<ListingParams>();
  /** Some results have gone stale. Ask isStale which. */
  readonly staleness = new Signal();
  readonly client: LSPClient;
  private readonly stale = new Set<number>();

  constructor(readonly engine: Engine) {
    const to = <Params>(signal: Signal<Params>) => (_: LSPClient, params: Params): boolean => {
      signal.fire(params);
      return true;
    };
    const ended = new Signal<{ results: number[] }>();
    const message = new Signal<ShowMessageParams>();
    this.client = new Client({
      rootUri,
      // The first answer waits for a download, which may be slow.
      timeout: 24 * 60 * 60 * 1000,
      sanitizeHTML,
      extensions: [{ clientCapabilities }],
      notificationHandlers: {
        "textDocument/publishDiagnostics": to(this.diagnostics),
        "window/showMessage": to(message),
        "piton/status": to(this.status),
        "piton/outcome": to(this.outcome),
        "piton/showListing": to(this.showListing),
        "piton/stale": to(ended),
      },
    }).connect(engine.transport);

    message.on(({ type, message: text }) => { notify("message", type <= 2 ? "problem" : "remark", text); });
    ended.on(({ results }) => {
      for (const result of results) this.stale.add(result);
      this.staleness.fire();
    });
    // A new server uses the numbers again.
    engine.on("restart", () => { this.stale.clear(); });
  }

  isStale(result?: number): boolean {
    return result !== undefined && this.stale.has(result);
  }

  /** Resolves once a request to the engine would come after every edit so far. */
  async sync(): Promise<void> {
    this.client.sync();
    // Until the server is ready the engine holds requests back itself, and Stop can reach them there.
    if (this.client.serverCapabilities) await this.client.initializing;
  }

  async request<Result>(method: string, params: object, signal?: AbortSignal): Promise<Result> {
    await this.sync();
    return this.engine.request<Result>(method, params, signal);
  }

  /** A request whose failure needs no word, since the next edit repeats it. */
  requestQuietly<Result>(method: string, params: object): Promise<Result | null> {
    return this.request<Result | null>(method, params).catch(() => null);
  }

  configure(settings: object): void {
    this.client.notification("workspace/didChangeConfiguration", { settings: { piton: settings } });
  }
}
