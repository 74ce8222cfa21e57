// Tells each view when the result that it shows goes stale. Results are known by their numbers.
// The server judges its own. A debugger's verdict does not pass through the server, so it is judged here.
import path from "node:path";
import * as vscode from "vscode";
import { openDocument } from "./languages";
import type { Server } from "./server";

async function savedText(uri: vscode.Uri): Promise<string | undefined> {
  return vscode.workspace.fs.readFile(uri).then((bytes) => Buffer.from(bytes).toString("latin1"), () => undefined);
}

export class Staleness {
  private readonly stale = new Set<number>();
  private readonly waiting = new Map<number, (() => void)[]>();
  /** The client's numbers count down, so they never meet the server's. */
  private lastOwn = 0;

  constructor(private readonly server: Server) {}

  register(): vscode.Disposable[] {
    return [
      this.server.onStale((results) => { this.end(results); }),
      // A new server knows nothing of the last one's results, and uses their numbers again.
      this.server.onRunning(() => {
        this.end([...this.waiting.keys()]);
        this.stale.clear();
      }),
    ];
  }

  isStale(result?: number): boolean {
    return result !== undefined && this.stale.has(result);
  }

  /** Calls an action when a result goes stale, or at once if it already has. */
  whenStale(result: number | undefined, action: () => void): void {
    if (result === undefined) return;
    if (this.stale.has(result)) action();
    else this.waiting.set(result, [...(this.waiting.get(result) ?? []), action]);
  }

  /** Returns a number for results that come from some files as they are now saved. */
  async ofSavedFiles(uris: string[]): Promise<number> {
    const result = --this.lastOwn;
    const end = (): void => { this.end([result]); };
    const files = uris.map((uri) => vscode.Uri.parse(uri));
    const texts = await Promise.all(files.map(savedText));
    const listeners = files.flatMap((file, i) => {
      const watcher = vscode.workspace.createFileSystemWatcher(new vscode.RelativePattern(path.dirname(file.fsPath), "*"));
      const compare = async ({ fsPath }: vscode.Uri): Promise<void> => {
        if (file.fsPath.startsWith(fsPath) && (await savedText(file)) !== texts[i]) end();
      };
      const edits = vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (document.uri.toString() === file.toString() && contentChanges.length > 0) end();
      });
      return [watcher, watcher.onDidCreate(compare), watcher.onDidChange(compare), watcher.onDidDelete(compare), edits];
    });
    this.whenStale(result, () => { vscode.Disposable.from(...listeners).dispose(); });
    if (files.some((file) => openDocument(file.toString())?.isDirty)) end();
    return result;
  }

  private end(results: number[]): void {
    for (const result of results) {
      const actions = this.waiting.get(result) ?? [];
      this.stale.add(result);
      this.waiting.delete(result);
      for (const action of actions) action();
    }
  }
}
