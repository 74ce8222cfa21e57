// The panel that holds the memory map, and keeps it up to date.
import path from "node:path";
import * as vscode from "vscode";
import { hasFeature } from "./languages";
import { besideSource } from "./listings";
import { memoryPage } from "./memoryPage";
import { reason } from "./messages";
import { newPanel, pageIn } from "./panels";
import type { NoImage, Size, Status, Target } from "./protocol";
import type { Server } from "./server";

/** Each drawing loads the page anew, so the map waits for a pause in the typing. */
const pauseMilliseconds = 300;

export class MemoryMap {
  private shown?: { panel: vscode.WebviewPanel; target: Target; size?: Size };
  private lastStatus?: Status;

  constructor(private readonly server: Server, private readonly media: vscode.Uri) {}

  async show(target: Target): Promise<void> {
    if (hasFeature(target.uri, "sizes")) throw new Error('This language has no memory map. Try "Piton: Show Sizes of Procedures".');
    const size = await this.server.execute<Size | NoImage>("piton.size", target);
    if ("proper" in size) throw new Error("The file has errors, so it has no memory map.");
    if ("refusal" in size) throw new Error(`There is no memory map: ${size.refusal}`);
    const viewColumn = besideSource(target.uri);
    const panel = this.shown?.panel ?? this.newPanel(viewColumn);
    this.shown = { panel, target, size };
    panel.reveal(viewColumn, true);
    this.draw();
  }

  private newPanel(viewColumn: vscode.ViewColumn): vscode.WebviewPanel {
    const panel = newPanel("piton.memoryMap", "Memory map", viewColumn, this.media);
    let timer: NodeJS.Timeout | undefined;
    const following = this.server.onStatus((status) => {
      if (status.uri !== this.shown?.target.uri) return;
      clearTimeout(timer);
      timer = setTimeout(() => {
        this.follow(status).catch((error: unknown) => { this.draw(`Out of date: ${reason(error)}`); });
      }, pauseMilliseconds);
    });
    panel.onDidDispose(() => {
      clearTimeout(timer);
      following.dispose();
      this.shown = undefined;
    });
    return panel;
  }

  private async follow(status: Status): Promise<void> {
    const shown = this.shown;
    if (shown?.target.uri !== status.uri) return;
    this.lastStatus = status;
    const state = status.states.find(({ name }) => name === (shown.target.state ?? name));
    const size = state?.proper ? await this.server.execute<Size | NoImage>("piton.size", shown.target) : undefined;
    if (this.lastStatus !== status) return;
    if (size && "programs" in size) {
      shown.size = size;
      this.draw();
    } else {
      const cause = state?.proper ? "the program no longer compiles to Piton" : "the file has errors";
      this.draw(`Out of date: ${state ? cause : "the state is gone"}.`);
    }
  }

  private draw(problem?: string): void {
    if (!this.shown) return;
    const { panel: { webview }, target, size } = this.shown;
    const file = path.posix.basename(vscode.Uri.parse(target.uri).path);
    const title = target.state ? `${target.state} in ${file}` : file;
    webview.html = memoryPage(pageIn(webview, title, this.media), size, problem);
  }
}
