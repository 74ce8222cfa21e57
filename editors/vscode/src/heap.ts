// The panel that shows the heap's use over a run. An edit fades it, since only a run can draw it again.
import path from "node:path";
import * as vscode from "vscode";
import { besideSource } from "./listings";
import { heapPage } from "./memoryPage";
import { newPanel, pageIn } from "./panels";
import type { HeapPicture } from "./protocol";
import type { Staleness } from "./staleness";

export class HeapView {
  private shown?: { panel: vscode.WebviewPanel; uri: string; svg: string; isStale: boolean };

  constructor(private readonly media: vscode.Uri, private readonly staleness: Staleness) {}

  /** Shows the picture of a result. A file with errors has none, and the outcome says so. */
  show(uri: string, result: number | undefined, { svg }: HeapPicture): void {
    if (!svg) return;
    const viewColumn = besideSource(uri);
    const panel = this.shown?.panel ?? this.newPanel(viewColumn);
    const shown = { panel, uri, svg, isStale: false };
    this.shown = shown;
    panel.reveal(viewColumn, true);
    this.draw();
    this.staleness.whenStale(result, () => {
      shown.isStale = true;
      if (this.shown === shown) this.draw();
    });
  }

  private newPanel(viewColumn: vscode.ViewColumn): vscode.WebviewPanel {
    const panel = newPanel("piton.heap", "Heap", viewColumn, this.media);
    panel.onDidDispose(() => { this.shown = undefined; });
    return panel;
  }

  private draw(): void {
    if (!this.shown) return;
    const { panel: { webview }, uri, svg, isStale } = this.shown;
    const title = `The heap of ${path.posix.basename(vscode.Uri.parse(uri).path)}`;
    const problem = isStale ? 'Out of date: the program has changed. "Piton: Show Heap" runs it again.' : undefined;
    webview.html = heapPage(pageIn(webview, title, this.media), svg, problem);
  }
}
