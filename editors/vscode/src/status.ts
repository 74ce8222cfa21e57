// The status bar item: the size of the current state, and whether it loads.
import * as vscode from "vscode";
import { hasFeature, languageOf } from "./languages";
import { withoutIcons } from "./messages";
import type { State } from "./protocol";
import type { Server } from "./server";
import { currentSource } from "./targets";

export function registerStatusBar(server: Server): vscode.ExtensionContext["subscriptions"] {
  const item = vscode.window.createStatusBarItem("piton.size", vscode.StatusBarAlignment.Right, 101);
  item.name = "Piton size";
  const statesByUri = new Map<string, State[]>();
  let stopped = false;

  function show(text: string, tooltip: string, command: string | vscode.Command, alarm?: "warning" | "error"): void {
    Object.assign(item, { text, tooltip, command });
    item.backgroundColor = alarm && new vscode.ThemeColor(`statusBarItem.${alarm}Background`);
    item.show();
  }

  function update(): void {
    const source = currentSource();
    void vscode.commands.executeCommand("setContext", "piton.hasSource", source !== undefined);
    void vscode.commands.executeCommand("setContext", "piton.language", source && languageOf(source.uri)?.id);
    const states = (source && statesByUri.get(source.uri)) ?? [];
    const line = source?.cursor?.line ?? 0;
    const state = states.find(({ name }) => name === source?.state) ?? states.findLast(({ range }) => range.start.line <= line) ?? states[0];
    if (source && stopped) {
      show("$(error) Piton", "The Piton server is not running. Click to start it.", "piton.restartServer", "error");
    } else if (!source || !state) {
      item.hide();
    } else if (!state.proper) {
      show(`$(error) ${label(state)}`, "A program with errors has no size. Click to see them.", "workbench.actions.view.problems");
    } else if (hasFeature(source.uri, "sizes")) {
      show(`$(chip) ${label(state)}`, "The size of the stored image. Click for that of each procedure.", "piton.showSizes");
    } else {
      const target = { uri: source.uri, state: state.name || undefined };
      const command = { title: "Show Memory Map", command: "piton.showMemoryMap", arguments: [target] };
      show(`$(chip) ${label(state)}`, "The size of the core image. Click for the memory map.", command, state.loadable ? undefined : "warning");
    }
  }

  update();
  return [
    item,
    server.onStatus(({ uri, states }) => {
      statesByUri.set(uri, states);
      update();
    }),
    server.onRunning((running) => {
      stopped = !running;
      update();
    }),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => statesByUri.delete(uri.toString())),
    vscode.workspace.onDidOpenTextDocument(update),
    vscode.window.onDidChangeActiveTextEditor(update),
    vscode.window.onDidChangeVisibleTextEditors(update),
    vscode.window.onDidChangeTextEditorSelection(update),
  ];
}

function label({ name, summary }: State): string {
  return withoutIcons(name ? `${name}: ${summary}` : summary);
}
