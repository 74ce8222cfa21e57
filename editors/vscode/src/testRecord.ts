// Writes the server's answers into one of VS Code's test runs, and keeps the tally of the whole run.
import * as vscode from "vscode";
import type { Failure, Finding, Improper, Outcome, TestOutcome, TestReport } from "./protocol";
import { byId } from "./testTree";

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

export class TestRecord {
  readonly failures: Failure[] = [];
  private readonly counts = { passed: 0, failed: 0, errored: 0 };

  constructor(readonly run: vscode.TestRun) {}

  addReport(tests: vscode.TestItem[], report: TestReport | Improper): void {
    if ("proper" in report) {
      const errors = report.diagnostics.filter(({ severity }) => severity === "error").slice(0, 1);
      this.addErrors(tests, errors.map((error) => this.located(new vscode.TestMessage(error.message), error, tests[0]?.uri)));
      return;
    }
    const outcomes = byId(report.tests);
    for (const test of tests) this.addOutcome(test, outcomes.get(test.id));
  }

  addSkipped(tests: vscode.TestItem[]): void {
    for (const test of tests) this.run.skipped(test);
  }

  /** Records tests that could not run. */
  addErrors(tests: vscode.TestItem[], messages: vscode.TestMessage[]): void {
    for (const test of tests) this.run.errored(test, messages);
    this.counts.errored += tests.length;
  }

  /** Gives a message its place, and adds that to the failures. Home is the test's file. */
  located(message: vscode.TestMessage, at: Finding, home?: vscode.Uri): vscode.TestMessage {
    const uri = home?.scheme === "untitled" ? home : vscode.Uri.file(at.file);
    const range = new vscode.Range(at.line - 1, at.column - 1, at.endLine - 1, at.endColumn - 1);
    message.location = new vscode.Location(uri, range);
    this.failures.push({ uri: uri.toString(), range, message: at.message });
    return message;
  }

  /** The outcome of the whole run, given the tests that it was to run, by file. */
  tally(byFile: Map<string, vscode.TestItem[]>): Outcome {
    const { passed, failed, errored } = this.counts;
    const total = [...byFile.values()].flat().length;
    const left = total - passed - failed - errored;
    const parts = [`${passed} passed`, `${failed} failed`];
    if (errored > 0) parts.push(`${errored} could not run`);
    if (left > 0) parts.push(`${left} not run`);
    const [only, ...others] = byFile.keys();
    const files = others.length > 0 ? ` in ${counted(byFile.size, "file")}` : "";
    return {
      uri: others.length > 0 ? "" : (only ?? ""), command: "piton.test", summary: `${counted(total, "test")}${files}: ${parts.join(", ")}`,
      failed: passed < total, failures: this.failures,
    };
  }

  private addOutcome(test: vscode.TestItem, outcome?: TestOutcome): void {
    const { run } = this;
    if (!outcome) {
      run.skipped(test);
      return;
    }
    const machine = outcome.instructions > 0 ? `, ${outcome.instructions} machine instructions` : "";
    run.appendOutput(`${outcome.passed ? "passed" : "FAILED"}  ${outcome.name}: ${outcome.steps} steps${machine}\r\n`, undefined, test);
    this.counts[outcome.passed ? "passed" : "failed"]++;
    if (outcome.passed) run.passed(test);
    else run.failed(test, outcome.failures.map((failure) => this.located(vscode.TestMessage.diff(failure.message, failure.expected, failure.actual), failure, test.uri)));
  }
}
