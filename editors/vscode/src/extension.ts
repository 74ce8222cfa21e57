// The Piton extension: a thin client of piton-lsp, which does the language's work for every editor.
import * as vscode from "vscode";
import { registerCalls } from "./calls";
import { registerChoices } from "./choices";
import { command, registerServerCommands } from "./commands";
import { registerDebugger } from "./debug";
import { registerDebugHover } from "./debugHover";
import { registerDebugViews } from "./debugViews";
import { openExample, openTutorial } from "./examples";
import { FailureMarks } from "./failureMarks";
import { publishOffers } from "./languages";
import { Listings } from "./listings";
import { MemoryMap } from "./memoryMap";
import { Outcomes } from "./outcomes";
import { registerOutput } from "./output";
import { Server } from "./server";
import { registerStatusBar } from "./status";
import { resolveTarget } from "./targets";
import { Tests } from "./testing";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  void server.restart();
  publishOffers();
  const memoryMap = new MemoryMap(server, vscode.Uri.joinPath(context.extensionUri, "media"));
  const marks = new FailureMarks(server);
  const outcomes = new Outcomes(server, marks);
  const tests = new Tests(server, outcomes);
  context.subscriptions.push(
    ...marks.register(),
    ...outcomes.register(),
    ...registerServerCommands(server, outcomes, tests),
    ...registerCalls(server),
    ...registerChoices(server),
    ...registerOutput(server),
    ...registerDebugViews(),
    ...registerStatusBar(server),
    ...registerDebugger(context, server),
    ...new Listings(server).register(),
    ...tests.register(),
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
  );
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
