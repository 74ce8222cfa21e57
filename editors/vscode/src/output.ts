// Shows what a program wrote, as plain text in an output channel.
import * as vscode from "vscode";
import type { Server } from "./server";

const runningCommands = ["piton.run", "piton.emulate", "piton.profile", "piton.heap"];

export function registerOutput(server: Server): vscode.ExtensionContext["subscriptions"] {
  const channel = vscode.window.createOutputChannel("Piton Program Output", "plaintext");
  return [
    channel,
    server.onOutcome(({ command = "", output, onSave }) => {
      if (output) channel.replace(output);
      else if (runningCommands.includes(command)) channel.clear();
      if (output && !onSave) channel.show(true);
    }),
  ];
}
