// Tries a subroutine on arguments that the user types, without an edit of the file.
import * as vscode from "vscode";
import type { CommandArgument } from "./protocol";
import { command } from "./register";
import type { Server } from "./server";
import { currentSource, resolveTarget } from "./targets";

/** What can be done with a call: the palette's command that asks for one, and the command that takes it. */
const ways = [
  { asks: "piton.call", takes: "piton.run", tooltip: "Run", icon: "play" },
  { asks: "piton.emulateCall", takes: "piton.emulate", tooltip: "Emulate on the Processor", icon: "chip" },
  { asks: "piton.debugCall", takes: "piton.debug", tooltip: "Debug", icon: "debug-alt" },
];
type Way = (typeof ways)[number];

/** The argument of the "Try…" lens of the subroutine that the cursor is in or below, or else of the first. */
async function suggestion(target: CommandArgument): Promise<CommandArgument> {
  const lenses = await vscode.commands.executeCommand<vscode.CodeLens[]>("vscode.executeCodeLensProvider", vscode.Uri.parse(target.uri));
  const tries = lenses.filter((lens) => lens.command?.command === "piton.call");
  const line = currentSource()?.cursor?.line ?? 0;
  const nearest = tries.findLast(({ range }) => range.start.line <= line) ?? tries[0];
  return { ...(nearest?.command?.arguments?.[0] as CommandArgument | undefined), ...target };
}

function ask({ routine, parameters = [] }: CommandArgument, value: string, onEnter: Way): Promise<{ call: string; way: Way } | undefined> {
  const box = vscode.window.createInputBox();
  const buttons = ways.map((way) => ({ way, tooltip: way.tooltip, iconPath: new vscode.ThemeIcon(way.icon) }));
  box.title = routine ? `${onEnter.tooltip}: ${routine} (${parameters.join(" ")})` : `${onEnter.tooltip} a call`;
  box.prompt = "A subroutine's name, then its arguments. The buttons above run, emulate or debug it.";
  box.buttons = buttons;
  box.value = value;
  box.valueSelection = [routine && value.startsWith(`${routine} `) ? routine.length + 1 : 0, value.length];
  return new Promise((resolve) => {
    const accept = (way = onEnter): void => {
      if (!box.value.trim()) return;
      resolve({ call: box.value.trim(), way });
      box.hide();
    };
    box.onDidAccept(() => { accept(); });
    box.onDidTriggerButton((pressed) => { accept(buttons.find((button) => button === pressed)?.way); });
    box.onDidHide(() => {
      resolve(undefined);
      box.dispose();
    });
    box.show();
  });
}

export function registerCalls(server: Server): vscode.Disposable[] {
  const lastCalls = new Map<string, string>();
  return ways.map((way) => command(way.asks, async (given) => {
    const target = await resolveTarget(server, given);
    if (!target) return;
    const offer = target.call === undefined ? await suggestion(target) : target;
    // The offered call is in the key, so that a change of the parameters forgets the last one.
    const key = JSON.stringify([offer.uri, offer.call]);
    const answer = await ask(offer, lastCalls.get(key) ?? offer.call ?? "", way);
    if (!answer) return;
    lastCalls.set(key, answer.call);
    await vscode.commands.executeCommand(answer.way.takes, { uri: offer.uri, state: offer.state, call: answer.call });
  }));
}
