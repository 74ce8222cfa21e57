// What a stop shows beyond VS Code's own views: the stack on the current line, and the disassembly.
import * as vscode from "vscode";
import { sourceLanguages } from "./languages";

/** The machines whose own steps can be taken only in the disassembly. */
const disassembled = ["fm8502", "fm9001", "target", "i"];

async function stackInline(_document: vscode.TextDocument, _range: vscode.Range, { frameId, stoppedLocation }: vscode.InlineValueContext): Promise<vscode.InlineValue[]> {
  const session = vscode.debug.activeDebugSession;
  if (session?.type !== "piton") return [];
  try {
    const { result } = (await session.customRequest("evaluate", { expression: "$temp", frameId, context: "hover" })) as { result: string };
    return [new vscode.InlineValueText(new vscode.Range(stoppedLocation.start.line, 0, stoppedLocation.start.line, 0), `stack now: ${result}`)];
  } catch {
    // The run has moved on, or its machine has no such stack.
    return [];
  }
}

async function openDisassembly(): Promise<void> {
  const { all, activeTabGroup } = vscode.window.tabGroups;
  const hasNeighbour = all.some(({ viewColumn }) => viewColumn > activeTabGroup.viewColumn);
  await vscode.commands.executeCommand(hasNeighbour ? "workbench.action.focusRightGroup" : "workbench.action.newGroupRight");
  await vscode.commands.executeCommand("debug.action.openDisassemblyView");
}

export function registerDebugViews(): vscode.Disposable[] {
  const opened = new WeakSet<vscode.DebugSession>();
  return [
    vscode.languages.registerInlineValuesProvider(sourceLanguages, { provideInlineValues: stackInline }),
    vscode.debug.onDidChangeActiveStackItem((item) => {
      if (!(item instanceof vscode.DebugStackFrame) || opened.has(item.session)) return;
      const { type, configuration } = item.session;
      if (type !== "piton" || !disassembled.includes(String(configuration.machine).toLowerCase())) return;
      opened.add(item.session);
      openDisassembly().catch(() => vscode.window.showInformationMessage(
        "Piton: to step through the machine's instructions, right-click a frame in the Call Stack and choose Open Disassembly View."));
    }),
  ];
}
