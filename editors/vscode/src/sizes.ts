// Lists a Scheme program's procedures by their size in the image, and goes to the one that is chosen.
import * as vscode from "vscode";
import { editorOf } from "./languages";
import { withoutIcons } from "./messages";
import type { TemplateSizes } from "./protocol";
import { command } from "./register";
import type { Server } from "./server";
import { resolveTarget } from "./targets";

export function registerSizes(server: Server): vscode.Disposable {
  return command("piton.showSizes", async (given) => {
    const target = await resolveTarget(server, given);
    if (!target) return;
    const size = await server.execute<TemplateSizes>("piton.size", target);
    if ("proper" in size) throw new Error("The file has errors, so it has no size.");
    const ownAndLargestFirst = size.templates.toSorted((a, b) => Number(!a.line) - Number(!b.line) || b.words - a.words);
    const items = ownAndLargestFirst.map(({ name, words, line }) =>
      ({ label: withoutIcons(name), description: `${words.toLocaleString("en-US")} words, ${line ? `line ${line}` : "in the library"}`, line }));
    const title = `The image has ${size.total.toLocaleString("en-US")} words`;
    const chosen = await vscode.window.showQuickPick(items, { title, placeHolder: "Go to a procedure" });
    if (!chosen?.line) return;
    const viewColumn = editorOf(target.uri)?.viewColumn;
    await vscode.window.showTextDocument(vscode.Uri.parse(target.uri), { viewColumn, selection: new vscode.Range(chosen.line - 1, 0, chosen.line - 1, 0) });
  });
}
