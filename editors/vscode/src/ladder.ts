// The panel with the picture of the ladder. The view itself is in editors/web, and this carries its queries to the server.
import path from "node:path";
import * as vscode from "vscode";
import type { Line, Query } from "../../web/src/ladder/protocol";
import type { FromPage, ToPage } from "../../web/src/vscode/messages";
import { editorOf } from "./languages";
import { reason } from "./messages";
import type { CommandArgument } from "./protocol";
import { command } from "./register";
import type { Server } from "./server";
import type { Staleness } from "./staleness";
import { resolveTarget } from "./targets";

/** The page holds none of the user's text. That arrives in messages. */
function page(webview: vscode.Webview, media: vscode.Uri): string {
  const address = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(media, name)).toString();
  return `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src ${webview.cspSource}">
<link rel="stylesheet" href="${address("ladderPage.css")}">
<script defer src="${address("ladderPage.js")}"></script>
</head>
<body></body>
</html>`;
}

async function reveal({ uri, line }: Line): Promise<void> {
  const viewColumn = editorOf(uri)?.viewColumn ?? vscode.ViewColumn.Beside;
  await vscode.window.showTextDocument(vscode.Uri.parse(uri), { viewColumn, selection: new vscode.Range(line, 0, line, 0) });
}

class LadderPanel {
  readonly panel: vscode.WebviewPanel;
  private readonly asking = new Map<number, vscode.CancellationTokenSource>();
  /** The result that the page shows, until that goes stale. */
  private result?: number;
  private isOpen = true;

  constructor(private readonly server: Server, private readonly staleness: Staleness, private readonly target: CommandArgument, media: vscode.Uri) {
    const subject = target.test ?? target.state ?? path.posix.basename(vscode.Uri.parse(target.uri).path);
    // Four machines need the whole width, so the panel does not open beside the source.
    this.panel = vscode.window.createWebviewPanel("piton.ladder", `Ladder: ${subject}`, vscode.ViewColumn.Active,
      { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [media] });
    this.panel.iconPath = vscode.Uri.joinPath(media, "file.svg");
    this.panel.webview.onDidReceiveMessage(async (message: FromPage) => {
      if (message.kind === "ask") await this.answer(message.id, message.query);
      else if (message.kind === "cancel") this.asking.get(message.id)?.cancel();
      else await reveal(message.line);
    });
    this.panel.onDidDispose(() => {
      this.isOpen = false;
      for (const cancellation of this.asking.values()) cancellation.cancel();
    });
    this.panel.webview.html = page(this.panel.webview, media);
  }

  private post(message: ToPage): void {
    if (this.isOpen) void this.panel.webview.postMessage(message);
  }

  private async answer(id: number, query: Query): Promise<void> {
    const cancellation = new vscode.CancellationTokenSource();
    this.asking.set(id, cancellation);
    try {
      const moment = await this.server.ladder({ ...this.target, ...query }, cancellation.token);
      this.post({ kind: "moment", id, moment });
      this.watch(moment.result);
    } catch (error) {
      this.post({ kind: "error", id, message: reason(error) });
    } finally {
      this.asking.delete(id);
      cancellation.dispose();
    }
  }

  private watch(result: number | undefined): void {
    if (result === this.result) return;
    this.result = result;
    this.staleness.whenStale(result, () => {
      if (this.result !== result) return;
      this.result = undefined;
      this.post({ kind: "stale" });
    });
  }
}

/** Each state or test has at most one panel. */
export function registerLadder(server: Server, staleness: Staleness, media: vscode.Uri): vscode.Disposable {
  const panels = new Map<string, vscode.WebviewPanel>();
  return command("piton.showLadder", async (given) => {
    const target = await resolveTarget(server, given);
    if (!target) return;
    const key = JSON.stringify([target.uri, target.state, target.test, target.call]);
    const known = panels.get(key);
    if (known) {
      known.reveal();
      return;
    }
    const { panel } = new LadderPanel(server, staleness, target, media);
    panels.set(key, panel);
    panel.onDidDispose(() => panels.delete(key));
  });
}
