// The Test Explorer: runs, debugs and covers tests, and takes their marks away when they go stale.
// It also takes the verdicts of tests that were started elsewhere, so that there is one state.
import * as vscode from "vscode";
import { debugToEnd, namesakeError, programOf } from "./debug";
import type { FailureMarks } from "./failureMarks";
import { reason, showError } from "./messages";
import type { Outcomes } from "./outcomes";
import type { CommandArgument, Improper, TestReport, Verdict } from "./protocol";
import { programFiles } from "./saving";
import { isCancellation, type Server } from "./server";
import type { Staleness } from "./staleness";
import { TestRecord } from "./testRecord";
import { TestTree } from "./testTree";

/** The count of each line, by file. */
type Counts = Map<string, Map<number, number>>;

export class Tests {
  private readonly controller = vscode.tests.createTestController("piton", "Piton");
  private readonly tree: TestTree;
  private readonly details = new WeakMap<vscode.FileCoverage, vscode.StatementCoverage[]>();
  /** The number of the result that each test's mark came from, by file and then by the test's id. */
  private readonly marked = new Map<string, Map<string, number>>();
  /** The number for each debug session's verdicts, from when it last read its files. */
  private readonly sessionResults = new WeakMap<vscode.DebugSession, Promise<number>>();

  constructor(
    private readonly server: Server,
    private readonly staleness: Staleness,
    private readonly outcomes: Outcomes,
    private readonly marks: FailureMarks,
  ) {
    this.tree = new TestTree(server, this.controller);
  }

  register(): vscode.ExtensionContext["subscriptions"] {
    const { controller } = this;
    const { Run, Debug, Coverage } = vscode.TestRunProfileKind;
    controller.createRunProfile("Run", Run, (request, token) => this.run(request, token), true);
    controller.createRunProfile("Debug", Debug, (request, token) => this.debug(request, token).catch(showError), true);
    const coverage = controller.createRunProfile("Coverage", Coverage, (request, token) => this.run(request, token), true);
    coverage.loadDetailedCoverage = (_run, file) => Promise.resolve(this.details.get(file) ?? []);
    return [
      controller,
      ...this.tree.register(),
      vscode.debug.registerDebugAdapterTrackerFactory("piton", { createDebugAdapterTracker: (session) => this.trackerOf(session) }),
      vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
        if (session.type === "piton" && event === "piton/verdict") void this.adoptVerdict(session, body as Verdict);
      }),
    ];
  }

  /** Records the answer to a lens or to a command of the palette. */
  adopt({ uri, test, tests: names = test ? [test] : undefined }: CommandArgument, report: TestReport | Improper): void {
    const ran = "proper" in report ? names : report.tests.map(({ name }) => name);
    const tests = this.tree.testsOf(uri).filter(({ label }) => ran?.includes(label) ?? true);
    if (tests.length === 0) return;
    const record = this.finishedRun(tests);
    record.addReport(tests, report);
    this.end(record);
    this.unmarkWhenStale(uri, tests, report.result);
  }

  /** A run for tests that have already ended. It leaves the focus and the panels as they are. */
  private finishedRun(tests: vscode.TestItem[], name?: string): TestRecord {
    return this.begin(new vscode.TestRunRequest(tests, undefined, undefined, false, true), name);
  }

  /** The run is not kept over a reload, since nothing would then tell when it goes stale. */
  private begin(request: vscode.TestRunRequest, name?: string): TestRecord {
    return new TestRecord(this.controller.createTestRun(request, name, false));
  }

  private end(record: TestRecord): void {
    record.run.end();
    this.marks.leaveToTestMessages(record.failures);
  }

  /** VS Code only dims an outdated mark, and a dim green still reads as a pass. So the test is marked as skipped. */
  private unmarkWhenStale(uri: string, tests: vscode.TestItem[], result?: number): void {
    if (result === undefined) return;
    const results = this.marked.get(uri) ?? new Map<string, number>();
    this.marked.set(uri, results);
    for (const { id } of tests) results.set(id, result);
    this.staleness.whenStale(result, () => {
      const stale = tests.filter(({ id }) => results.get(id) === result);
      if (stale.length === 0) return;
      const record = this.finishedRun(stale, "Out of date");
      record.run.appendOutput("These tests have not run since their program changed.\r\n");
      for (const { id } of stale) results.delete(id);
      record.addSkipped(stale);
      this.end(record);
    });
  }

  private trackerOf(session: vscode.DebugSession): vscode.DebugAdapterTracker {
    return {
      onWillReceiveMessage: ({ command }: { command?: string }) => {
        if (!session.configuration.test || (command !== "launch" && command !== "restart")) return;
        const files = programFiles(this.server, programOf(session.configuration).toString());
        this.sessionResults.set(session, files.then((uris) => this.staleness.ofSavedFiles(uris)));
      },
    };
  }

  /** Each verdict is a run of its own, since a restarted session may pass a test that it failed. */
  private async adoptVerdict(session: vscode.DebugSession, { test: name, passed, summary, failures }: Verdict): Promise<void> {
    const file = programOf(session.configuration);
    const uri = file.toString();
    const result = await this.sessionResults.get(session);
    if (!this.controller.items.get(uri)) await this.tree.discover(uri);
    const test = this.controller.items.get(uri)?.children.get(name);
    if (!test) return;
    const record = this.finishedRun([test]);
    const messages = failures.map((failure) => record.located(new vscode.TestMessage(failure.message), { ...failure, file: failure.source?.path ?? file.fsPath }));
    record.run.appendOutput(`${name} ${summary}\r\n`, undefined, test);
    if (passed) record.run.passed(test);
    else record.run.failed(test, messages);
    this.end(record);
    this.unmarkWhenStale(uri, [test], result);
    this.outcomes.show({ uri, result, command: "piton.test", summary: `${name} ${summary}`, failed: !passed, failures: record.failures });
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const record = this.begin(request);
    const counts: Counts | undefined = request.profile?.kind === vscode.TestRunProfileKind.Coverage ? new Map() : undefined;
    this.outcomes.begin();
    const byFile = await this.tree.chosen(request);
    // This run replaces the tests' marks. Taking a stale one away meanwhile would hide the new one.
    for (const [uri, tests] of byFile) {
      for (const test of tests) {
        this.marked.get(uri)?.delete(test.id);
        record.run.enqueued(test);
      }
    }
    const results = new Map<string, number | undefined>();
    for (const [uri, tests] of byFile) {
      try {
        if (token.isCancellationRequested) record.addSkipped(tests);
        else results.set(uri, await this.runFile(record, uri, tests, token, counts));
      } catch (error) {
        if (isCancellation(error)) record.addSkipped(tests);
        else record.addErrors(tests, [new vscode.TestMessage(reason(error))]);
      }
    }
    if (counts) this.addCoverage(record.run, counts);
    this.end(record);
    for (const [uri, tests] of byFile) this.unmarkWhenStale(uri, tests, results.get(uri));
    this.outcomes.show(record.tally(byFile), [...results.values()]);
  }

  /** Returns the number of the result. */
  private async runFile(record: TestRecord, uri: string, tests: vscode.TestItem[], token: vscode.CancellationToken, counts?: Counts): Promise<number | undefined> {
    for (const test of tests) record.run.started(test);
    const argument = { uri, tests: [...new Set(tests.map(({ label }) => label))], coverage: counts !== undefined };
    const report = await this.outcomes.withoutTestsOf(uri, () => this.server.execute<TestReport>("piton.test", argument, token));
    record.addReport(tests, report);
    if ("proper" in report) return report.result;
    // Several files may include one library, so its counts add up.
    for (const { uri: file, line, count } of report.coverage ?? []) {
      const lines = counts?.get(file) ?? new Map<number, number>();
      counts?.set(file, lines.set(line, (lines.get(line) ?? 0) + count));
    }
    return report.result;
  }

  /** Debugs each test in turn. A session that gives no verdict leaves its test as it was. */
  private async debug(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const record = this.begin(request);
    try {
      for (const [uri, tests] of await this.tree.chosen(request)) {
        for (const { id, label } of tests) {
          if (token.isCancellationRequested) return;
          if (id !== label) throw namesakeError(label);
          record.run.appendOutput(`Debugging ${label}\r\n`);
          await debugToEnd(this.server, { uri, test: label }, token);
        }
      }
    } finally {
      record.run.end();
    }
  }

  private addCoverage(run: vscode.TestRun, counts: Counts): void {
    for (const [uri, lines] of counts) {
      const statements = [...lines].map(([line, count]) => new vscode.StatementCoverage(count, new vscode.Position(line, 0)));
      const file = vscode.FileCoverage.fromDetails(vscode.Uri.parse(uri), statements);
      this.details.set(file, statements);
      run.addCoverage(file);
    }
  }
}
