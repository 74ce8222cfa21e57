// The Piton extension: a thin client of piton-lsp, which does the language's work for every editor.
import * as vscode from "vscode";
import { registerBreakpointFiles } from "./breakpointFiles";
import { registerCalls } from "./calls";
import { registerChoices } from "./choices";
import { registerServerCommands } from "./commands";
import { registerDebugger } from "./debug";
import { registerDebugHover } from "./debugHover";
import { registerDebugViews } from "./debugViews";
import { openExample, openTutorial } from "./examples";
import { FailureMarks } from "./failureMarks";
import { HeapView } from "./heap";
import { registerLadder } from "./ladder";
import { isSource, publishOffers, sourceGlob } from "./languages";
import { Listings } from "./listings";
import { MemoryMap } from "./memoryMap";
import { Outcomes } from "./outcomes";
import { registerOutput } from "./output";
import { command } from "./register";
import { registerRepl } from "./repl";
import { registerScmFiles } from "./scmFiles";
import { Server } from "./server";
import { registerSizes } from "./sizes";
import { Staleness } from "./staleness";
import { registerStatusBar } from "./status";
import { resolveTarget } from "./targets";
import { Tests } from "./testing";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  publishOffers();
  const media = vscode.Uri.joinPath(context.extensionUri, "media");
  const memoryMap = new MemoryMap(server, media);
  const marks = new FailureMarks(server);
  const staleness = new Staleness(server);
  const outcomes = new Outcomes(server, staleness, marks);
  // Tests bring up the Testing view, so there are none until there is a source.
  let tests: Tests | undefined;
  context.subscriptions.push(
    ...staleness.register(),
    ...marks.register(),
    ...outcomes.register(),
    ...registerServerCommands(server, outcomes, () => tests, new HeapView(media, staleness)),
    ...registerCalls(server),
    ...registerChoices(server),
    ...registerOutput(server, staleness),
    ...registerDebugViews(),
    ...registerBreakpointFiles(server),
    ...registerStatusBar(server),
    ...registerDebugger(context, server),
    ...new Listings(server).register(),
    ...registerScmFiles(),
    registerRepl(context, server),
    registerSizes(server),
    registerLadder(server, staleness, media),
    registerDebugHover(server),
    command("piton.showMemoryMap", async (given) => {
      const target = await resolveTarget(server, given);
      if (target) await memoryMap.show(target);
    }),
    command("piton.openExample", () => openExample(context)),
    command("piton.openTutorial", () => openTutorial(context)),
    command("piton.goToFailure", () => outcomes.visit()),
    command("piton.restartServer", async () => {
      if (await server.restart()) outcomes.say("The server has restarted");
    }),
    command("piton.showLog", () => { server.log.show(true); }),
    whenThereIsSource(() => {
      tests = new Tests(server, staleness, outcomes, marks);
      context.subscriptions.push(...tests.register());
      void server.ensureStarted();
    }),
  );
}

/** The extension also wakes for .scm files, and stays out of sight until a source is open or in the workspace. */
function whenThereIsSource(action: () => void): vscode.Disposable {
  let waiting = true;
  function begin(): void {
    if (waiting) action();
    waiting = false;
  }
  if (vscode.workspace.textDocuments.some(isSource)) begin();
  else void vscode.workspace.findFiles(sourceGlob, undefined, 1).then((found) => { if (found.length > 0) begin(); });
  return vscode.workspace.onDidOpenTextDocument((document) => { if (isSource(document)) begin(); });
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
