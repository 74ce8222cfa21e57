// Opens the tutorial and the examples that come with the extension.
import { constants } from "node:fs";
import { copyFile, mkdir, readdir, readFile } from "node:fs/promises";
import path from "node:path";
import * as vscode from "vscode";

export async function openTutorial(context: vscode.ExtensionContext): Promise<void> {
  await vscode.commands.executeCommand("markdown.showPreviewToSide", vscode.Uri.joinPath(context.extensionUri, "docs/tutorial.md"));
}

export async function openExample(context: vscode.ExtensionContext): Promise<void> {
  const originals = context.asAbsolutePath("examples");
  const names = (await readdir(originals, { recursive: true })).filter((name) => path.extname(name) !== "").sort();
  const items = await Promise.all(names.map(async (label) => {
    const text = await readFile(path.join(originals, label), "utf8");
    return { label, description: /^;+ *(.*)/.exec(text)?.[1] };
  }));
  const choice = await vscode.window.showQuickPick(items, { title: "Open an example", matchOnDescription: true });
  if (!choice) return;

  // The debugger needs a real file, and the user's edits should outlive an update of the extension.
  const copies = path.join(context.globalStorageUri.fsPath, "examples");
  // All are copied, since one may include another.
  for (const name of names) {
    await mkdir(path.dirname(path.join(copies, name)), { recursive: true });
    await copyFile(path.join(originals, name), path.join(copies, name), constants.COPYFILE_EXCL).catch((error: unknown) => {
      if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    });
  }
  const viewColumn = vscode.window.tabGroups.activeTabGroup.activeTab ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active;
  await vscode.window.showTextDocument(vscode.Uri.file(path.join(copies, choice.label)), { viewColumn, preview: false });
}
