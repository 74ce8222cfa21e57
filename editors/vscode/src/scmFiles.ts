// Other Schemes own .scm, so such a file becomes VLISP Scheme only while a setting says so.
//
// To be woken when one is opened, package.json gives such files the plain language "scheme". It spells
// their ending without the dot, because VS Code prefers the longest match: any extension that claims
// ".scm" then wins.
import * as vscode from "vscode";

const setting = "piton.files.scm";
const language = "vlisp";

export function registerScmFiles(): vscode.Disposable[] {
  // The language that each taken document had. It is taken once, so that the user's own choice stands.
  const taken = new WeakMap<vscode.TextDocument, string>();

  function follow(document: vscode.TextDocument): void {
    if (document.uri.scheme !== "file" || !/\.scm$/i.test(document.uri.path)) return;
    const isOn = vscode.workspace.getConfiguration().get(setting) === true;
    const before = taken.get(document);
    if (isOn && before === undefined) {
      taken.set(document, document.languageId);
      void vscode.languages.setTextDocumentLanguage(document, language);
    } else if (!isOn && before !== undefined) {
      taken.delete(document);
      if (document.languageId === language) void vscode.languages.setTextDocumentLanguage(document, before);
    }
  }

  vscode.workspace.textDocuments.forEach(follow);
  return [
    vscode.workspace.onDidOpenTextDocument(follow),
    vscode.workspace.onDidChangeConfiguration((change) => {
      if (change.affectsConfiguration(setting)) vscode.workspace.textDocuments.forEach(follow);
    }),
  ];
}
