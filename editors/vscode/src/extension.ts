// The Piton extension: a thin client of piton-lsp, which does the language's work for every editor.
import * as vscode from "vscode";
import { command, registerServerCommands } from "./commands";
import { registerDebugger } from "./debug";
import { registerDebugHover } from "./debugHover";
import { openExample } from "./examples";
import { Listings } from "./listings";
import { MemoryMap } from "./memoryMap";
import { Server } from "./server";
import { registerStatusBar } from "./status";
import { resolveTarget } from "./targets";
import { Tests } from "./testing";

let running: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const server = (running = new Server(context));
  void server.restart();
  const memoryMap = new MemoryMap(server, vscode.Uri.joinPath(context.extensionUri, "media"));
  context.subscriptions.push(
    ...registerServerCommands(server),
    ...registerStatusBar(server),
    ...registerDebugger(context, server),
    ...new Listings(server).register(),
    ...new Tests(server).register(),
    registerDebugHover(server),
    command("piton.showMemoryMap", async (given) => {
      const target = await resolveTarget(server, given);
      if (target) await memoryMap.show(target);
    }),
    command("piton.openExample", () => openExample(context)),
    command("piton.restartServer", () => server.restart()),
    command("piton.showLog", () => { server.log.show(true); }),
  );
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
