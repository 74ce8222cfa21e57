// Finds the piton-lsp binary.
import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import * as vscode from "vscode";

export const pathSetting = "piton.server.path";

const suffix = process.platform === "win32" ? ".exe" : "";

function isExecutable(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}

/** Where a setting may point. Only a trusted workspace can supply the file. */
function candidates(setting: string): string[] {
  const name = setting.replace(/^~(?=[\\/])/, () => homedir());
  if (path.isAbsolute(name)) return [name];
  const isBare = path.basename(name) === name;
  if (isBare) {
    const folders = (process.env.PATH ?? "").split(path.delimiter);
    return folders.filter((folder) => path.isAbsolute(folder)).map((folder) => path.join(folder, name));
  }
  const folders = vscode.workspace.isTrusted ? (vscode.workspace.workspaceFolders ?? []) : [];
  return folders.map((folder) => path.join(folder.uri.fsPath, name.replace(/^\$\{workspaceFolder\}/, ".")));
}

/** Returns the binary's absolute path, or throws an error that says what to do. */
export function findBinary(context: vscode.ExtensionContext): string {
  const value = vscode.workspace.getConfiguration().get(pathSetting);
  const setting = typeof value === "string" ? value.trim() : "";
  const places = setting ? candidates(setting) : [context.asAbsolutePath("bin/piton-lsp")];
  const found = places.flatMap((place) => [place + suffix, place]).find(isExecutable);
  if (found) return found;
  throw new Error(
    setting
      ? `The setting ${pathSetting} names "${setting}", which is not a program that can be run. ` +
          "Correct it, or clear it to use the server inside the extension."
      : `This package has no server that can be run. Install the package for ${process.platform}-${process.arch}, ` +
          `or build piton-lsp with "make install" and name it in the setting ${pathSetting}.`,
  );
}
