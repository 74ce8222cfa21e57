// Shows what a program wrote, as plain text in an output channel, under a line that names the program.
import * as vscode from "vscode";
import { fileName } from "./messages";
import type { Outcome } from "./protocol";
import type { Server } from "./server";
import type { Staleness } from "./staleness";

const runningCommands = ["piton.run", "piton.emulate", "piton.profile", "piton.heap", "piton.eval"];

export function registerOutput(server: Server, staleness: Staleness): vscode.ExtensionContext["subscriptions"] {
  const channel = vscode.window.createOutputChannel("Piton Program Output", "plaintext");
  let shown: Outcome | undefined;

  /** A run that is cancelled has no outcome, so the last run's output goes when the next begins. */
  function clearFor(command: string): void {
    if (!runningCommands.includes(command) || !shown) return;
    shown = undefined;
    channel.clear();
  }

  function show(outcome: Outcome, output: string): void {
    shown = outcome;
    channel.replace(`[Output of ${fileName(outcome.uri)}]\n${output}`);
    if (!outcome.onSave) channel.show(true);
    staleness.whenStale(outcome.result, () => {
      if (shown === outcome) channel.replace(`[Out of date: output of an earlier version of ${fileName(outcome.uri)}]\n${output}`);
    });
  }

  return [
    channel,
    server.onExecute(clearFor),
    server.onOutcome((outcome) => {
      if (outcome.output) show(outcome, outcome.output);
      else clearFor(outcome.command ?? "");
    }),
  ];
}
