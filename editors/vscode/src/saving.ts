// The debugger and the REPL read from disk, so what they will read is saved first.
import path from "node:path";
import * as vscode from "vscode";
import { openDocument } from "./languages";
import type { Server } from "./server";

/** A file and all that it includes or loads. */
export async function programFiles(server: Server, uri: string): Promise<string[]> {
  // Both tools work without the language server, and explain a missing file themselves.
  const includes = await server.states(uri).then((status) => status.includes ?? [], () => []);
  return [uri, ...includes];
}

/** Saves a program's files. The reader is named if one cannot be saved. */
export async function saveProgram(server: Server, uri: string, reader: string): Promise<void> {
  for (const file of await programFiles(server, uri)) {
    const document = openDocument(vscode.Uri.parse(file).toString());
    if (document?.isDirty && !(await document.save())) throw new Error(`Save ${path.basename(document.fileName)}, so that ${reader} can read it.`);
  }
}
