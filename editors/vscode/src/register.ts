// Registers a command. Each feature imports this, so it must import no feature.
import * as vscode from "vscode";
import { showError } from "./messages";
import type { CommandArgument } from "./protocol";
import { isCancellation } from "./server";

/** Registers a command whose failure is shown to the user. */
export function command(name: string, action: (given?: vscode.Uri | CommandArgument) => unknown): vscode.Disposable {
  return vscode.commands.registerCommand(name, async (given?: vscode.Uri | CommandArgument) => {
    try {
      return await action(given);
    } catch (error) {
      if (!isCancellation(error)) showError(error);
      return undefined;
    }
  });
}
