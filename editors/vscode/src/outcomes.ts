// Says in one line how the last command went, and leads to the place where it failed.
import path from "node:path";
import * as vscode from "vscode";
import type { FailureMarks } from "./failureMarks";
import { editorOf, isSource, openDocument } from "./languages";
import { showError, withoutIcons, withoutLinks } from "./messages";
import type { Failure, Outcome } from "./protocol";
import { type Server, toRange } from "./server";

/** A longer text would push the other items off the status bar. */
const mostCharacters = 90;

/** These leave the results of the last run in the source. */
const listingCommands = ["piton.compile", "piton.link", "piton.analyze"];

/** The outcome with the reason for its first failure. The end of the line may be cut off, so a long summary goes last. */
function lineOf({ uri, summary, failures: [first] }: Outcome): string {
  if (!first) return summary;
  const file = first.uri === uri ? "" : ` of ${path.posix.basename(vscode.Uri.parse(first.uri).path)}`;
  const reason = `Line ${first.range.start.line + 1}${file}: ${first.message}`;
  return summary.length < mostCharacters / 2 ? `${summary}. ${reason}` : `${reason} (${summary})`;
}

function isOnScreen({ uri, range }: Failure): boolean {
  return editorOf(uri)?.visibleRanges.some(({ start, end }) => start.line <= range.start.line && range.start.line <= end.line) ?? false;
}

async function goTo({ uri, range }: Failure): Promise<void> {
  const { start } = toRange(range);
  await vscode.window.showTextDocument(vscode.Uri.parse(uri), { viewColumn: editorOf(uri)?.viewColumn, selection: new vscode.Range(start, start) });
}

export class Outcomes {
  private readonly item = vscode.window.createStatusBarItem("piton.outcome", vscode.StatusBarAlignment.Left, -1);
  private last?: Outcome;
  private visits = 0;

  constructor(private readonly server: Server, private readonly marks: FailureMarks) {
    this.item.name = "Piton outcome";
    this.item.command = "piton.goToFailure";
  }

  register(): vscode.ExtensionContext["subscriptions"] {
    return [
      this.item,
      this.server.onOutcome((outcome) => { this.show(outcome); }),
      this.server.onRunning(() => { this.clear(); }),
      // An edit of any source may be of one that the outcome's file includes.
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (isSource(document) && contentChanges.length > 0) this.clear();
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (editor && isSource(editor.document)) this.followTo(editor.document.uri.toString());
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => {
        if (uri.toString() === this.last?.uri) this.clear();
      }),
    ];
  }

  show(outcome: Outcome): void {
    const { failed, failures: [first] } = outcome;
    const summary = lineOf(outcome);
    const version = openDocument(outcome.uri)?.version;
    if (outcome.version !== undefined && version !== undefined && outcome.version < version) {
      if (!outcome.onSave) this.say(`Before your edit: ${summary}`);
      return;
    }
    this.last = outcome;
    this.visits = 0;
    if (failed || !listingCommands.includes(outcome.command ?? "")) this.marks.showFailures(outcome.failures, !["piton.test", "piton.prove"].includes(outcome.command ?? ""));
    this.draw(failed ? "error" : "pass", summary);
    if (first) this.item.tooltip = `${summary}\nClick to go to line ${first.range.start.line + 1}.`;
    if (failed && !outcome.onSave && !(first && isOnScreen(first))) this.notify(outcome);
  }

  /** Shows the outcome of a command that has no results. */
  say(summary: string): void {
    this.last = { uri: "", summary, failed: false, failures: [] };
    this.draw("info", summary);
  }

  /** Takes the line away while a command runs, so that one that ends as the last did is seen to have run. */
  begin(): void {
    this.item.hide();
  }

  clear(): void {
    this.last = undefined;
    this.marks.showFailures([]);
    this.item.hide();
  }

  /** Goes to each failure in turn. Where there is none, it shows the whole line. */
  async visit(): Promise<void> {
    const outcome = this.last ?? { uri: "", summary: "nothing has failed since the last edit.", failed: false, failures: [] };
    const failure = outcome.failures[this.visits++ % outcome.failures.length];
    if (failure) await goTo(failure);
    else this.notify(outcome);
  }

  /** Under another file, the line would seem to be about that one. */
  private followTo(uri: string): void {
    if (this.last && [this.last, ...this.last.failures].some((place) => place.uri === uri)) this.item.show();
    else this.item.hide();
  }

  private draw(icon: "error" | "pass" | "info", summary: string): void {
    const short = summary.length > mostCharacters ? `${summary.slice(0, mostCharacters - 1)}…` : summary;
    this.item.text = `$(${icon}) ${withoutIcons(short)}`;
    this.item.tooltip = summary;
    this.item.backgroundColor = icon === "error" ? new vscode.ThemeColor("statusBarItem.errorBackground") : undefined;
    this.item.show();
  }

  private notify(outcome: Outcome): void {
    const { failed, failures: [first] } = outcome;
    const text = withoutLinks(`Piton: ${lineOf(outcome)}`);
    if (!failed) {
      void vscode.window.showInformationMessage(text);
      return;
    }
    // An error with a button would stay on the screen after the mend. A warning fades.
    const buttons = first ? [`Go to Line ${first.range.start.line + 1}`] : [];
    void vscode.window.showWarningMessage(text, ...buttons).then((choice) => {
      if (choice && first) goTo(first).catch(showError);
    });
  }
}
