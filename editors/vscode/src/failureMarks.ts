// Draws failures in red. An inlay hint cannot have a colour, so those that tell of a failure become decorations.
import * as vscode from "vscode";
import type { Failure } from "./protocol";
import type { Server } from "./server";

const cross = "✗";

function textOf({ label }: vscode.InlayHint): string {
  return typeof label === "string" ? label : label.map(({ value }) => value).join("");
}

export class FailureMarks {
  private failures: Failure[] = [];
  private withReasons = true;
  /** Where VS Code draws the messages of its latest test run. */
  private testMessages: Failure[] = [];
  /** The hints that were taken out, by their documents. */
  private readonly hints = new WeakMap<vscode.TextDocument, vscode.InlayHint[]>();

  private readonly line = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("piton.failureBackground"),
    overviewRulerColor: new vscode.ThemeColor("editorOverviewRuler.errorForeground"),
    overviewRulerLane: vscode.OverviewRulerLane.Full,
  });
  private readonly reason = vscode.window.createTextEditorDecorationType({
    after: { color: new vscode.ThemeColor("editorError.foreground"), fontWeight: "bold", margin: "0 0 0 1em" },
  });

  constructor(private readonly server: Server) {}

  register(): vscode.ExtensionContext["subscriptions"] {
    this.server.filterHints = (document, range, hints) => this.takeFailures(document, range, hints);
    return [
      this.line, this.reason,
      vscode.window.onDidChangeVisibleTextEditors(() => { this.draw(); }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (contentChanges.length > 0 && this.hints.delete(document)) this.draw();
      }),
    ];
  }

  /** Marks the lines of failures. A test's need no reasons, since VS Code shows those itself. */
  showFailures(failures: Failure[], withReasons = true): void {
    this.failures = failures;
    this.withReasons = withReasons;
    this.draw();
  }

  /** Keeps the ends of some lines free, since VS Code would draw a test's message over whatever stands there. */
  leaveToTestMessages(failures: Failure[]): void {
    this.testMessages = failures;
    this.draw();
  }

  private takeFailures(document: vscode.TextDocument, range: vscode.Range, hints: vscode.InlayHint[]): vscode.InlayHint[] {
    const isFailure = (hint: vscode.InlayHint): boolean => textOf(hint).trimStart().startsWith(cross);
    const elsewhere = this.hints.get(document)?.filter(({ position }) => !range.contains(position)) ?? [];
    this.hints.set(document, [...elsewhere, ...hints.filter(isFailure)]);
    this.draw();
    return hints.filter((hint) => !isFailure(hint));
  }

  private draw(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      const { document } = editor;
      const failures = this.failures.filter(({ uri }) => uri === document.uri.toString());
      const reasons = new Map(this.hints.get(document)?.map((hint) => [hint.position.line, textOf(hint).trim()]));
      for (const { range, message } of this.withReasons ? failures : []) reasons.set(range.start.line, `${cross} ${message}`);
      for (const { uri, range } of this.testMessages) {
        if (uri === document.uri.toString()) reasons.delete(range.start.line);
      }
      const endOf = (line: number): vscode.Range => document.validateRange(new vscode.Range(line, Number.MAX_SAFE_INTEGER, line, Number.MAX_SAFE_INTEGER));
      editor.setDecorations(this.line, failures.map(({ range }) => endOf(range.start.line)));
      editor.setDecorations(this.reason, [...reasons].map(([line, contentText]) => ({ range: endOf(line), renderOptions: { after: { contentText } } })));
    }
  }
}
