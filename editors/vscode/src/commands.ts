// The commands that the server carries out, with progress and Cancel.
import { setTimeout as delay } from "node:timers/promises";
import * as vscode from "vscode";
import type { HeapView } from "./heap";
import { withoutLinks } from "./messages";
import type { Outcomes } from "./outcomes";
import type { CommandArgument, HeapPicture, Improper, TestReport } from "./protocol";
import { command } from "./register";
import type { Server } from "./server";
import { resolveTarget, resolveTerm } from "./targets";
import type { Tests } from "./testing";

/** A command that ends sooner than this shows no notification. */
const quietMilliseconds = 400;

const titles = {
  "piton.compile": "Compiling",
  "piton.link": "Linking",
  "piton.analyze": "Analysing",
  "piton.prove": "Proving",
  "piton.run": "Running",
  "piton.emulate": "Emulating",
  "piton.profile": "Profiling",
  "piton.heap": "Running",
  "piton.eval": "Evaluating",
  "piton.test": "Testing",
  "piton.clearResults": "Clearing",
};

const wholeFileCommands = ["piton.test", "piton.clearResults"];

async function executeWithProgress(server: Server, name: string, title: string, argument: CommandArgument, onCancel: () => void): Promise<unknown> {
  const cancellation = new vscode.CancellationTokenSource();
  let shown: vscode.Progress<{ message: string }> | undefined;
  const result = server.execute(name, argument, cancellation.token, (message) => shown?.report({ message: withoutLinks(message) }));
  const ended = result.then(() => true, () => true);
  if (!(await Promise.race([ended, delay(quietMilliseconds, false)]))) {
    await vscode.window.withProgress({ location: vscode.ProgressLocation.Notification, title, cancellable: true }, (progress, token) => {
      shown = progress;
      token.onCancellationRequested(() => {
        cancellation.cancel();
        onCancel();
      });
      return ended;
    });
  }
  cancellation.dispose();
  return result;
}

export function registerServerCommands(server: Server, outcomes: Outcomes, tests: () => Tests | undefined, heap: HeapView): vscode.Disposable[] {
  return Object.entries(titles).map(([name, title]) =>
    command(name, async (given) => {
      const argument = name === "piton.eval" ? resolveTerm(given) : await resolveTarget(server, given, !wholeFileCommands.includes(name));
      if (!argument) return undefined;
      outcomes.begin();
      const picture = name === "piton.heap" ? { picture: true } : {};
      // The server also cancels a run when the next replaces it. That needs no word, since the next has its own outcome.
      const result = await executeWithProgress(server, name, title, { ...argument, ...picture }, () => { outcomes.say(`${title} was cancelled`); });
      const outcome = outcomes.end();
      if (name === "piton.clearResults") {
        outcomes.clear();
        outcomes.say("Results cleared");
      }
      if (name === "piton.test") tests()?.adopt(argument, result as TestReport | Improper);
      if (name === "piton.heap") heap.show(argument.uri, outcome?.result, result as HeapPicture);
      return result;
    }),
  );
}
