// Opens "piton-lsp repl" in a terminal, with the user's Scheme file loaded.
import path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "./binary";
import { hasFeature } from "./languages";
import { command } from "./register";
import { saveProgram } from "./saving";
import type { Server } from "./server";
import { currentSource } from "./targets";

async function savedFile(server: Server, uri: string): Promise<string> {
  const { scheme, fsPath } = vscode.Uri.parse(uri);
  if (scheme !== "file") throw new Error("Save the file, so that the REPL can load it.");
  await saveProgram(server, uri, "the REPL");
  return fsPath;
}

export function registerRepl(context: vscode.ExtensionContext, server: Server): vscode.Disposable {
  return command("piton.repl", async (given) => {
    if (!vscode.workspace.isTrusted) throw new Error('The REPL needs a trusted workspace. Run "Workspaces: Manage Workspace Trust".');
    const uri = given instanceof vscode.Uri ? given.toString() : (given ?? currentSource())?.uri;
    const file = uri && hasFeature(uri, "repl") ? await savedFile(server, uri) : undefined;
    // The binary stands in the shell's place, so no shell reads the file's name.
    vscode.window.createTerminal({
      name: "Scheme REPL", shellPath: findBinary(context), shellArgs: file ? ["repl", file] : ["repl"],
      cwd: file && vscode.Uri.file(path.dirname(file)), isTransient: true,
    }).show();
  });
}
