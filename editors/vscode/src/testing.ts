// The Test Explorer: finds (:test …) directives, and runs, debugs and covers them.
// It also takes the verdicts of tests that were started elsewhere, so that there is one state.
import * as vscode from "vscode";
import { debugToEnd, programOf } from "./debug";
import { sourceGlob } from "./languages";
import { reason } from "./messages";
import type { Outcomes } from "./outcomes";
import type { CommandArgument, Finding, Improper, Status, TestOutcome, TestReport, Verdict } from "./protocol";
import { isCancellation, type Server, toRange } from "./server";

/** The count of each line, by file. */
type Counts = Map<string, Map<number, number>>;

function children(collection: vscode.TestItemCollection): vscode.TestItem[] {
  return [...collection].map(([, item]) => item);
}

function located(message: vscode.TestMessage, at: Finding, test: vscode.TestItem): vscode.TestMessage {
  const uri = test.uri?.scheme === "untitled" ? test.uri : vscode.Uri.file(at.file);
  message.location = new vscode.Location(uri, new vscode.Range(at.line - 1, at.column - 1, at.endLine - 1, at.endColumn - 1));
  return message;
}

function record(run: vscode.TestRun, test: vscode.TestItem, outcome?: TestOutcome): void {
  if (!outcome) {
    run.skipped(test);
    return;
  }
  const machine = outcome.instructions > 0 ? `, ${outcome.instructions} FM8502 instructions` : "";
  run.appendOutput(`${outcome.passed ? "passed" : "FAILED"}  ${outcome.name}: ${outcome.steps} steps${machine}\r\n`, undefined, test);
  if (outcome.passed) run.passed(test);
  else run.failed(test, outcome.failures.map((failure) => located(vscode.TestMessage.diff(failure.message, failure.expected, failure.actual), failure, test)));
}

function recordReport(run: vscode.TestRun, tests: vscode.TestItem[], report: TestReport | Improper): void {
  if ("proper" in report) {
    const errors = report.diagnostics.filter(({ severity }) => severity === "error").slice(0, 1);
    for (const test of tests) run.errored(test, errors.map((error) => located(new vscode.TestMessage(error.message), error, test)));
    return;
  }
  const outcomes = new Map(report.tests.map((outcome) => [outcome.name, outcome]));
  for (const test of tests) record(run, test, outcomes.get(test.id));
}

export class Tests {
  private created?: vscode.TestController;
  private readonly details = new WeakMap<vscode.FileCoverage, vscode.StatementCoverage[]>();

  constructor(private readonly server: Server, private readonly outcomes: Outcomes) {}

  /** A controller brings up the Testing view, so there is none until it is needed. */
  private get controller(): vscode.TestController {
    this.created ??= vscode.tests.createTestController("piton", "Piton");
    return this.created;
  }

  register(): vscode.ExtensionContext["subscriptions"] {
    const { controller } = this;
    const { Run, Debug, Coverage } = vscode.TestRunProfileKind;
    controller.resolveHandler = controller.refreshHandler = () => this.discoverAll();
    controller.createRunProfile("Run", Run, (request, token) => this.run(request, token), true);
    controller.createRunProfile("Debug", Debug, (request, token) => this.run(request, token), true);
    const coverage = controller.createRunProfile("Coverage", Coverage, (request, token) => this.run(request, token), true);
    coverage.loadDetailedCoverage = (_run, file) => Promise.resolve(this.details.get(file) ?? []);

    const watcher = vscode.workspace.createFileSystemWatcher(sourceGlob);
    return [
      controller, watcher,
      watcher.onDidCreate((uri) => this.discover(uri)),
      watcher.onDidChange((uri) => this.discover(uri)),
      watcher.onDidDelete((uri) => { controller.items.delete(uri.toString()); }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => controller.items.get(uri.toString()) && this.discover(uri)),
      this.server.onStatus((status) => { this.update(status); }),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        const file = controller.items.get(document.uri.toString());
        if (file && contentChanges.length > 0) controller.invalidateTestResults(file);
      }),
      vscode.debug.onDidReceiveDebugSessionCustomEvent(({ session, event, body }) => {
        if (session.type === "piton" && event === "piton/verdict") void this.adoptVerdict(session, body as Verdict);
      }),
    ];
  }

  /** Records the answer to a lens or to a command of the palette. */
  adopt({ uri, test, tests: names = test ? [test] : undefined }: CommandArgument, report: TestReport | Improper): void {
    const file = this.controller.items.get(uri);
    const ran = "proper" in report ? names : report.tests.map(({ name }) => name);
    const tests = file ? children(file.children).filter(({ id }) => ran?.includes(id) ?? true) : [];
    if (tests.length === 0) return;
    const run = this.finishedRun(tests);
    recordReport(run, tests, report);
    run.end();
  }

  /** A run for tests that have already ended. It leaves the focus and the panels as they are. */
  private finishedRun(tests: vscode.TestItem[]): vscode.TestRun {
    return this.controller.createTestRun(new vscode.TestRunRequest(tests, undefined, undefined, false, true));
  }

  /** Each verdict is a run of its own, since a restarted session may pass a test that it failed. */
  private async adoptVerdict({ configuration }: vscode.DebugSession, { test: name, passed, summary, failures }: Verdict): Promise<void> {
    const file = programOf(configuration);
    const uri = file.toString();
    if (!this.controller.items.get(uri)) await this.discover(file);
    const test = this.controller.items.get(uri)?.children.get(name);
    if (!test) return;
    const messages = failures.map((failure) => located(new vscode.TestMessage(failure.message), { ...failure, file: failure.source?.path ?? file.fsPath }, test));
    const run = this.finishedRun([test]);
    run.appendOutput(`${name} ${summary}\r\n`, undefined, test);
    if (passed) run.passed(test);
    else run.failed(test, messages);
    run.end();
    this.outcomes.show({
      uri, command: "piton.test", summary: `${name} ${summary}`, failed: !passed,
      failures: messages.flatMap(({ location }, i) => (location ? [{ uri: location.uri.toString(), range: location.range, message: failures[i]?.message ?? "" }] : [])),
    });
  }

  private async discoverAll(): Promise<void> {
    for (const uri of await vscode.workspace.findFiles(sourceGlob)) await this.discover(uri);
  }

  private async discover(uri: vscode.Uri): Promise<void> {
    this.update(await this.server.states(uri.toString()).catch(() => ({ uri: uri.toString(), states: [] })));
  }

  private update({ uri, states }: Status): void {
    const { controller } = this;
    const tests = new Map(states.flatMap((state) => state.tests).map((test) => [test.name, test]));
    if (tests.size === 0) {
      controller.items.delete(uri);
      return;
    }
    const location = vscode.Uri.parse(uri);
    const file = controller.items.get(uri) ?? controller.createTestItem(uri, vscode.workspace.asRelativePath(location), location);
    controller.items.add(file);
    file.children.replace([...tests.values()].map(({ name, range }) => {
      const test = file.children.get(name) ?? controller.createTestItem(name, name, location);
      test.range = toRange(range);
      return test;
    }));
  }

  /** The tests that a request means, by their files' URIs. */
  private chosen({ include, exclude = [] }: vscode.TestRunRequest): Map<string, vscode.TestItem[]> {
    const byFile = new Map<string, vscode.TestItem[]>();
    const tests = (include ?? children(this.controller.items)).flatMap((item) => (item.parent ? [item] : children(item.children)));
    for (const test of new Set(tests)) {
      const file = test.parent;
      if (!file || exclude.includes(test) || exclude.includes(file)) continue;
      if (!byFile.has(file.id)) byFile.set(file.id, []);
      byFile.get(file.id)?.push(test);
    }
    return byFile;
  }

  private async run(request: vscode.TestRunRequest, token: vscode.CancellationToken): Promise<void> {
    const run = this.controller.createTestRun(request);
    const kind = request.profile?.kind;
    const counts: Counts | undefined = kind === vscode.TestRunProfileKind.Coverage ? new Map() : undefined;
    const byFile = this.chosen(request);
    const debugs = kind === vscode.TestRunProfileKind.Debug;
    for (const test of debugs ? [] : [...byFile.values()].flat()) run.enqueued(test);
    for (const [uri, tests] of byFile) {
      try {
        if (debugs) await this.debugFile(run, uri, tests, token);
        else await this.runFile(run, uri, tests, token, counts);
      } catch (error) {
        if (isCancellation(error)) break;
        for (const test of tests) run.errored(test, new vscode.TestMessage(reason(error)));
      }
    }
    if (counts) this.addCoverage(run, counts);
    run.end();
  }

  private async runFile(run: vscode.TestRun, uri: string, tests: vscode.TestItem[], token: vscode.CancellationToken, counts?: Counts): Promise<void> {
    for (const test of tests) run.started(test);
    const argument = { uri, tests: tests.map(({ id }) => id), coverage: counts !== undefined };
    const report = await this.server.execute<TestReport>("piton.test", argument, token);
    recordReport(run, tests, report);
    if ("proper" in report) return;
    // Several files may include one library, so its counts add up.
    for (const { uri: file, line, count } of report.coverage ?? []) {
      const lines = counts?.get(file) ?? new Map<number, number>();
      counts?.set(file, lines.set(line, (lines.get(line) ?? 0) + count));
    }
  }

  /** Debugs each test in turn. A session that gives no verdict leaves its test as it was. */
  private async debugFile(run: vscode.TestRun, uri: string, tests: vscode.TestItem[], token: vscode.CancellationToken): Promise<void> {
    for (const test of tests) {
      if (token.isCancellationRequested) return;
      run.appendOutput(`Debugging ${test.id}\r\n`);
      await debugToEnd({ uri, test: test.id }, token);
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
