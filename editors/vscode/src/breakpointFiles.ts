// Lets the user set breakpoints in a source that a source map leads to. VS Code allows them only in
// the languages that some extension lists, and elsewhere ignores the click without a word.
import * as vscode from "vscode";
import { languageOf } from "./languages";
import { fileName, showError, withoutLinks } from "./messages";
import type { Server } from "./server";

interface Manifest {
  contributes?: { breakpoints?: { language?: string }[] };
}

interface AdapterMessage {
  command?: string;
  body?: { stackFrames?: { source?: { path?: string; sourceReference?: number } }[] };
}

/**
 * A new language's files are plain text to VS Code. Our package.json lists that language under this
 * condition, so that someone who uses no source map gets no breakpoints in their notes.
 */
function allowInPlainText(): void {
  void vscode.commands.executeCommand("setContext", "piton.hasMappedSource", true);
}

function allowsBreakpoints(language: string): boolean {
  if (vscode.workspace.getConfiguration("debug").get<boolean>("allowBreakpointsEverywhere")) return true;
  const listed = vscode.extensions.all.flatMap(({ packageJSON }) => (packageJSON as Manifest).contributes?.breakpoints ?? []);
  return listed.some((entry) => entry.language === language);
}

async function offerSetting(uri: vscode.Uri): Promise<void> {
  const { languageId } = await vscode.workspace.openTextDocument(uri);
  if (allowsBreakpoints(languageId)) return;
  const text = `Piton: VS Code sets no breakpoints in ${fileName(uri.toString())} until you turn on debug.allowBreakpointsEverywhere.`;
  const choice = await vscode.window.showInformationMessage(withoutLinks(text), "Turn It On");
  if (choice) await vscode.workspace.getConfiguration("debug").update("allowBreakpointsEverywhere", true, vscode.ConfigurationTarget.Global);
}

/** Notices each file of another language in which a session's call stack has a frame. */
function trackFrames(): vscode.DebugAdapterTracker {
  const seen = new Set<string>();
  return {
    onDidSendMessage({ command, body }: AdapterMessage) {
      if (command !== "stackTrace") return;
      for (const { source } of body?.stackFrames ?? []) {
        // A source with a reference is the adapter's copy, which is not on disk.
        if (!source?.path || source.sourceReference || seen.has(source.path)) continue;
        seen.add(source.path);
        const uri = vscode.Uri.file(source.path);
        if (languageOf(uri.toString())) continue;
        allowInPlainText();
        offerSetting(uri).catch(showError);
      }
    },
  };
}

export function registerBreakpointFiles(server: Server): vscode.Disposable[] {
  return [
    server.onStatus(({ uri, includes }) => {
      if (languageOf(uri)?.id === "piton" && includes?.some((file) => !languageOf(file))) allowInPlainText();
    }),
    vscode.debug.registerDebugAdapterTrackerFactory("piton", { createDebugAdapterTracker: trackFrames }),
  ];
}
