// The panel that shows the heap's use over a run. An edit fades it, since only a run can draw it again.
import path from "node:path";
import * as vscode from "vscode";
import { openDocument } from "./languages";
import { besideSource } from "./listings";
import { heapPage } from "./memoryPage";
import { newPanel, pageIn } from "./panels";
import type { HeapPicture } from "./protocol";

export class HeapView {
  private shown?: { panel: vscode.WebviewPanel; uri: string; svg: string; version?: number };

  constructor(private readonly media: vscode.Uri) {}

  /** Shows the picture of a version of a file. A file with errors has none, and the outcome says so. */
  show(uri: string, version: number | undefined, { svg }: HeapPicture): void {
    if (!svg) return;
    const viewColumn = besideSource(uri);
    const panel = this.shown?.panel ?? this.newPanel(viewColumn);
    this.shown = { panel, uri, svg, version };
    panel.reveal(viewColumn, true);
    this.draw();
  }

  private newPanel(viewColumn: vscode.ViewColumn): vscode.WebviewPanel {
    const panel = newPanel("piton.heap", "Heap", viewColumn, this.media);
    const following = vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (document.uri.toString() === this.shown?.uri) this.draw();
    });
    panel.onDidDispose(() => {
      following.dispose();
      this.shown = undefined;
    });
    return panel;
  }

  private draw(): void {
    if (!this.shown) return;
    const { panel: { webview }, uri, svg, version } = this.shown;
    const title = `The heap of ${path.posix.basename(vscode.Uri.parse(uri).path)}`;
    const problem = openDocument(uri)?.version === version ? undefined : 'Out of date: the file has changed. "Piton: Show Heap" runs it again.';
    webview.html = heapPage(pageIn(webview, title, this.media), svg, problem);
  }
}
