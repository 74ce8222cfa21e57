// The items of the Testing view: one for each file with tests, and under it one for each (:test …).
import * as vscode from "vscode";
import { sourceGlob } from "./languages";
import type { Status } from "./protocol";
import { type Server, toRange } from "./server";

/** Files are often created by the hundred, and one search serves them all. */
const searchDelayMilliseconds = 300;

export function children(collection: vscode.TestItemCollection): vscode.TestItem[] {
  return [...collection].map(([, item]) => item);
}

/**
 * Gives each of a file's tests its item's id. That is its name, with a number after it if an earlier
 * test has the same name. The server runs all the tests of a name, and reports them in order.
 */
export function byId<Test extends { name: string }>(tests: Test[]): Map<string, Test> {
  const counts = new Map<string, number>();
  return new Map(tests.map((test) => {
    const count = (counts.get(test.name) ?? 0) + 1;
    counts.set(test.name, count);
    return [count === 1 ? test.name : `${test.name} (${count})`, test];
  }));
}

export class TestTree {
  /** The files that the last search found. There are none until the view or a run needs them all. */
  private found?: Set<string>;
  private timer?: NodeJS.Timeout;

  constructor(private readonly server: Server, private readonly controller: vscode.TestController) {}

  register(): vscode.ExtensionContext["subscriptions"] {
    const { controller } = this;
    controller.resolveHandler = controller.refreshHandler = () => this.discoverAll();
    const sources = vscode.workspace.createFileSystemWatcher(sourceGlob);
    // A folder that is deleted or moved gives one event, under its own name.
    const everything = vscode.workspace.createFileSystemWatcher("**", false, true, false);
    return [
      sources, everything,
      { dispose: () => { clearTimeout(this.timer); } },
      sources.onDidCreate((uri) => this.discover(uri.toString())),
      sources.onDidChange((uri) => this.discover(uri.toString())),
      everything.onDidCreate(() => { this.discoverNewSoon(); }),
      everything.onDidDelete((uri) => { this.forget(uri.toString()); }),
      vscode.workspace.onDidChangeWorkspaceFolders(({ removed }) => {
        for (const { uri } of removed) this.forget(uri.toString());
        this.discoverNewSoon();
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => controller.items.get(uri.toString()) && this.discover(uri.toString())),
      this.server.onStatus((status) => { this.update(status); }),
    ];
  }

  testsOf(uri: string): vscode.TestItem[] {
    const file = this.controller.items.get(uri);
    return file ? children(file.children) : [];
  }

  /** The tests that a request means, by their files' URIs. */
  async chosen({ include, exclude = [] }: vscode.TestRunRequest): Promise<Map<string, vscode.TestItem[]>> {
    // VS Code asks for the files that are not open only once the Testing view is shown.
    if (!include) await this.discoverAll();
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

  async discover(uri: string): Promise<void> {
    this.update(await this.server.states(uri).catch(() => ({ uri, states: [] })));
  }

  private async search(): Promise<Set<string>> {
    this.found = new Set((await vscode.workspace.findFiles(sourceGlob)).map((uri) => uri.toString()).sort());
    return this.found;
  }

  private async discoverAll(): Promise<void> {
    const listed = children(this.controller.items).map(({ id }) => id);
    for (const uri of new Set([...(await this.search()), ...listed])) await this.discover(uri);
  }

  private discoverNewSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.discoverNew(), searchDelayMilliseconds);
  }

  private async discoverNew(): Promise<void> {
    const known = this.found;
    if (!known) return;
    for (const uri of await this.search()) {
      if (!known.has(uri)) await this.discover(uri);
    }
  }

  /** Removes a file, or all the files in a folder. */
  private forget(deleted: string): void {
    const listed = children(this.controller.items).map(({ id }) => id);
    for (const uri of [...listed, ...(this.found ?? [])]) {
      if (uri !== deleted && !uri.startsWith(`${deleted}/`)) continue;
      this.controller.items.delete(uri);
      this.found?.delete(uri);
    }
  }

  private update({ uri, states }: Status): void {
    const { controller } = this;
    const tests = byId(states.flatMap((state) => state.tests));
    if (tests.size === 0) {
      controller.items.delete(uri);
      return;
    }
    const location = vscode.Uri.parse(uri);
    const file = controller.items.get(uri) ?? controller.createTestItem(uri, vscode.workspace.asRelativePath(location), location);
    controller.items.add(file);
    file.children.replace([...tests].map(([id, { name, range }]) => {
      const test = file.children.get(id) ?? controller.createTestItem(id, name, location);
      test.range = toRange(range);
      test.description = id === name ? undefined : `again, on line ${range.start.line + 1}`;
      return test;
    }));
  }
}
