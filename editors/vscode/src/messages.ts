// Notifications that keep users' text as text.
import path from "node:path";
import * as vscode from "vscode";

/** A notification turns [text](command:…) into a link, and a file's name or a string could hold one. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "] (");
}

/** The status bar turns $(name) into an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll("$(", "$\u200b(");
}

/** A file's path in the workspace, or else its bare name. */
export function fileName(uri: string): string {
  const file = vscode.Uri.parse(uri);
  return vscode.workspace.getWorkspaceFolder(file) ? vscode.workspace.asRelativePath(file) : path.posix.basename(file.path);
}

export function reason(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Shows an error, with a button for each action. */
export function showError(error: unknown, actions: Record<string, () => unknown> = {}): void {
  void vscode.window.showErrorMessage(withoutLinks(`Piton: ${reason(error)}`), ...Object.keys(actions)).then((choice) => {
    if (choice) actions[choice]?.();
  });
}
