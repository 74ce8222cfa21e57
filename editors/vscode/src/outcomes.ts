// Says in one line how the last command went, and leads to the place where it failed.
import * as vscode from "vscode";
import type { FailureMarks } from "./failureMarks";
import { editorOf, isSource } from "./languages";
import { fileName, showError, withoutIcons, withoutLinks } from "./messages";
import type { Failure, Outcome } from "./protocol";
import { type Server, toRange } from "./server";
import type { Staleness } from "./staleness";

/** A longer text would push the other items off the status bar. */
const mostCharacters = 90;

/** These leave the results of the last run in the source. */
const listingCommands = ["piton.compile", "piton.link", "piton.analyze"];

function placeOf({ uri, range }: Failure): string {
  return `${fileName(uri)}:${range.start.line + 1}`;
}

/** The outcome with the reason for its first failure. The end of the line may be cut off, so a long summary goes last, unless it is a tally. */
function lineOf({ command, summary, failures: [first] }: Outcome): string {
  if (!first || first.message === summary) return summary;
  const reason = `${placeOf(first)}: ${first.message}`;
  return command === "piton.test" || summary.length < mostCharacters / 2 ? `${summary}. ${reason}` : `${reason} (${summary})`;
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
  /** The outcome whose failures are marked in the source. */
  private marked?: Outcome;
  /** The server's outcome for the command that is running, once it has come. */
  private received?: Outcome;
  /** The files whose tests are running as part of a larger run. */
  private readonly inLargerRun = new Set<string>();

  constructor(private readonly server: Server, private readonly staleness: Staleness, private readonly marks: FailureMarks) {
    this.item.name = "Piton outcome";
    this.item.command = "piton.goToFailure";
  }

  register(): vscode.ExtensionContext["subscriptions"] {
    return [
      this.item,
      this.server.onOutcome((outcome) => {
        if (outcome.command === "piton.test" && this.inLargerRun.has(outcome.uri)) return;
        if (!outcome.onSave) this.received = outcome;
        this.show(outcome);
      }),
      this.server.onRunning(() => { this.clear(); }),
      // A remark such as "Results cleared" has no result to go stale, so the next edit takes it away.
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (isSource(document) && contentChanges.length > 0 && !this.last?.command) this.dropLine();
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (editor && isSource(editor.document)) this.followTo(editor.document.uri.toString());
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => {
        if (uri.toString() === this.last?.uri) this.clear();
      }),
    ];
  }

  /** Shows an outcome until one of the results that it rests on goes stale. */
  show(outcome: Outcome, results = [outcome.result]): void {
    if (results.some((result) => this.staleness.isStale(result))) {
      this.sayOutdated(outcome);
      return;
    }
    const { failed, failures: [first] } = outcome;
    const summary = lineOf(outcome);
    this.last = outcome;
    this.visits = 0;
    if (failed || !listingCommands.includes(outcome.command ?? "")) this.mark(outcome);
    for (const result of results) {
      this.staleness.whenStale(result, () => {
        if (this.last === outcome) this.dropLine();
        if (this.marked === outcome) this.mark(undefined);
      });
    }
    this.draw(failed ? "error" : "pass", summary);
    if (first) this.item.tooltip = `${summary}\nClick to go to ${placeOf(first)}.`;
    if (failed && !outcome.onSave && !(first && isOnScreen(first))) this.notify(outcome);
  }

  /** Shows the outcome of a command that has no results. */
  say(summary: string): void {
    this.last = { uri: "", summary, failed: false, failures: [] };
    this.draw("info", summary);
  }

  /** Takes the line away while a command runs, so that one that ends as the last did is seen to have run. */
  begin(): void {
    this.received = undefined;
    this.item.hide();
  }

  /** Returns the outcome of the command that has just ended. If an input changed while it ran, this says so. */
  end(): Outcome | undefined {
    if (this.received && this.staleness.isStale(this.received.result)) this.sayOutdated(this.received);
    return this.received;
  }

  /** Runs a file's tests as part of a larger run, whose tally will stand in place of the file's. */
  async withoutTestsOf<Answer>(uri: string, runTests: () => Promise<Answer>): Promise<Answer> {
    this.inLargerRun.add(uri);
    try {
      return await runTests();
    } finally {
      this.inLargerRun.delete(uri);
    }
  }

  clear(): void {
    this.dropLine();
    this.mark(undefined);
  }

  /** Goes to each failure in turn. Where there is none, it shows the whole line. */
  async visit(): Promise<void> {
    const outcome = this.last ?? { uri: "", summary: "nothing has failed since the last edit.", failed: false, failures: [] };
    const failure = outcome.failures[this.visits++ % outcome.failures.length];
    if (failure) await goTo(failure);
    else this.notify(outcome);
  }

  private sayOutdated(outcome: Outcome): void {
    this.say(`Before your edit: ${lineOf(outcome)}`);
  }

  private dropLine(): void {
    this.last = undefined;
    this.item.hide();
  }

  private mark(outcome?: Outcome): void {
    this.marked = outcome;
    this.marks.showFailures(outcome?.failures ?? [], !["piton.test", "piton.prove", "piton.eval"].includes(outcome?.command ?? ""));
  }

  /** Under another file, the line would seem to be about that one. */
  private followTo(uri: string): void {
    const { last } = this;
    const isAboutProject = last?.command !== undefined && last.uri === "";
    if (isAboutProject || (last && [last, ...last.failures].some((place) => place.uri === uri))) this.item.show();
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
