// The languages that the server is for, as package.json declares them.
import type * as vscode from "vscode";
import { contributes } from "../package.json";

export const sourceLanguages = contributes.languages.map(({ id }) => id).filter((id) => !id.endsWith("-listing"));

export function isSource(document: vscode.TextDocument): boolean {
  return sourceLanguages.includes(document.languageId);
}
