// Opens "piton-lsp repl" in a terminal, with the user's Scheme file loaded.
import path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "./binary";
import { hasFeature, openDocument } from "./languages";
import { command } from "./register";
import { currentSource } from "./targets";

/** The prompt reads the file from disk. */
async function savedFile(uri: string): Promise<string> {
  const { scheme, fsPath } = vscode.Uri.parse(uri);
  const document = openDocument(uri);
  const isSaved = scheme === "file" && (!document?.isDirty || (await document.save()));
  if (!isSaved) throw new Error("Save the file, so that the REPL can load it.");
  return fsPath;
}

export function registerRepl(context: vscode.ExtensionContext): vscode.Disposable {
  return command("piton.repl", async (given) => {
    if (!vscode.workspace.isTrusted) throw new Error('The REPL needs a trusted workspace. Run "Workspaces: Manage Workspace Trust".');
    const uri = given instanceof vscode.Uri ? given.toString() : (given ?? currentSource())?.uri;
    const file = uri && hasFeature(uri, "repl") ? await savedFile(uri) : undefined;
    // The binary stands in the shell's place, so no shell reads the file's name.
    vscode.window.createTerminal({
      name: "Scheme REPL", shellPath: findBinary(context), shellArgs: file ? ["repl", file] : ["repl"],
      cwd: file && vscode.Uri.file(path.dirname(file)), isTransient: true,
    }).show();
  });
}
