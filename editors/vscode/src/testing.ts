// The Test Explorer: finds (:test …) directives, and runs, debugs and covers them.
import * as vscode from "vscode";
import { startDebugging } from "./debug";
import { reason } from "./messages";
import type { Finding, Status, TestOutcome, TestReport } from "./protocol";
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

export class Tests {
  private readonly controller = vscode.tests.createTestController("piton", "Piton");
  private readonly details = new WeakMap<vscode.FileCoverage, vscode.StatementCoverage[]>();

  constructor(private readonly server: Server) {}

  register(): vscode.ExtensionContext["subscriptions"] {
    const { controller } = this;
    const { Run, Debug, Coverage } = vscode.TestRunProfileKind;
    controller.resolveHandler = controller.refreshHandler = () => this.discoverAll();
    controller.createRunProfile("Run", Run, (request, token) => this.run(request, token), true);
    controller.createRunProfile("Debug", Debug, (request, token) => this.run(request, token), true);
    const coverage = controller.createRunProfile("Coverage", Coverage, (request, token) => this.run(request, token), true);
    coverage.loadDetailedCoverage = (_run, file) => Promise.resolve(this.details.get(file) ?? []);

    const watcher = vscode.workspace.createFileSystemWatcher("**/*.piton");
    return [
      controller, watcher,
      watcher.onDidCreate((uri) => this.discover(uri)),
      watcher.onDidChange((uri) => this.discover(uri)),
      watcher.onDidDelete((uri) => { controller.items.delete(uri.toString()); }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => controller.items.get(uri.toString()) && this.discover(uri)),
      this.server.onStatus((status) => { this.update(status); }),
    ];
  }

  // Event files are large and seldom have tests, so theirs are found when they are opened.
  private async discoverAll(): Promise<void> {
    for (const uri of await vscode.workspace.findFiles("**/*.piton")) await this.discover(uri);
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
    for (const test of [...byFile.values()].flat()) run.enqueued(test);
    for (const [uri, tests] of byFile) {
      try {
        if (kind === vscode.TestRunProfileKind.Debug) await this.debugFile(run, uri, tests, token);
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
    if ("proper" in report) {
      const errors = report.diagnostics.filter(({ severity }) => severity === "error").slice(0, 1);
      for (const test of tests) run.errored(test, errors.map((error) => located(new vscode.TestMessage(error.message), error, test)));
      return;
    }
    const outcomes = new Map(report.tests.map((outcome) => [outcome.name, outcome]));
    for (const test of tests) record(run, test, outcomes.get(test.id));
    // Several files may include one library, so its counts add up.
    for (const { uri: file, line, count } of report.coverage ?? []) {
      const lines = counts?.get(file) ?? new Map<number, number>();
      counts?.set(file, lines.set(line, (lines.get(line) ?? 0) + count));
    }
  }

  /** Debugs each test in turn. A session can be steered anywhere, so it gives no verdict. */
  private async debugFile(run: vscode.TestRun, uri: string, tests: vscode.TestItem[], token: vscode.CancellationToken): Promise<void> {
    for (const test of tests) {
      if (token.isCancellationRequested) return;
      run.started(test);
      const listeners: vscode.Disposable[] = [];
      const ended = new Promise((resolve) => {
        vscode.debug.onDidTerminateDebugSession((session) => {
          if (session.type === "piton" && session.configuration.test === test.id) resolve(undefined);
        }, undefined, listeners);
        token.onCancellationRequested(resolve, undefined, listeners);
      });
      try {
        if (await startDebugging({ uri, test: test.id }, undefined, { testRun: run })) await ended;
      } finally {
        vscode.Disposable.from(...listeners).dispose();
      }
      run.skipped(test);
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
