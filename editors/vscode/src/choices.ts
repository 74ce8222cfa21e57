// The commands that choose what to compile to, or the machine to run, debug or emulate on.
import * as vscode from "vscode";
import { languageOf } from "./languages";
import { command } from "./register";
import type { Server } from "./server";
import { resolveTarget } from "./targets";

const formats = {
  "piton.compileToPiton": "piton", "piton.compileToPure": "pure", "piton.compileToC": "c", "piton.compileTo68000": "68000",
};

const actions = { Run: "run", Debug: "debug", Emulate: "emulate" } as const;

async function chooseMachine(server: Server, verb: keyof typeof actions, given: Parameters<typeof resolveTarget>[1]): Promise<unknown> {
  const target = await resolveTarget(server, given);
  if (!target) return undefined;
  const action = actions[verb];
  const items = (languageOf(target.uri)?.[action] ?? []).map(({ id, title }, i) =>
    ({ label: `${verb} on ${title}`, description: i === 0 ? "the default" : undefined, id }));
  const chosen = items.length > 0 ? await vscode.window.showQuickPick(items, { title: "Which machine?" }) : { id: undefined };
  return chosen && vscode.commands.executeCommand(`piton.${action}`, { ...target, machine: chosen.id });
}

export function registerChoices(server: Server): vscode.Disposable[] {
  return [
    ...Object.entries(formats).map(([name, to]) => command(name, async (given) => {
      const target = await resolveTarget(server, given);
      return target && vscode.commands.executeCommand("piton.compile", { ...target, to });
    })),
    command("piton.runOn", (given) => chooseMachine(server, "Run", given)),
    command("piton.debugOn", (given) => chooseMachine(server, "Debug", given)),
    command("piton.emulateOn", (given) => chooseMachine(server, "Emulate", given)),
  ];
}
