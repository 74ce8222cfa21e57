// Connects VS Code's debugger to "piton-lsp dap".
import path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "./binary";
import { languageOf, openDocument } from "./languages";
import type { CommandArgument } from "./protocol";
import { command } from "./register";
import type { Server } from "./server";
import { resolveTarget } from "./targets";

/** VS Code opens only the first scope, and the Test Explorer wants the verdict of every session. */
const launchDefaults = { stackWithLocals: true, reportVerdict: true };

function hasBreakpoints(uri: string): boolean {
  return vscode.debug.breakpoints.some((breakpoint) =>
    breakpoint.enabled && breakpoint instanceof vscode.SourceBreakpoint && breakpoint.location.uri.toString() === uri);
}

/** The file that a launch configuration names. */
export function programOf(configuration: vscode.DebugConfiguration): vscode.Uri {
  const { cwd = "", program = "" } = configuration as { cwd?: string; program?: string };
  return program.startsWith("file:") ? vscode.Uri.parse(program) : vscode.Uri.file(path.resolve(cwd, program));
}

/** The adapter reads the file and what it includes from disk. */
async function saveWithIncludes(server: Server, uri: string): Promise<void> {
  // The adapter works without the language server, and explains a missing file itself.
  const includes = await server.states(uri).then((status) => status.includes ?? [], () => []);
  for (const file of [uri, ...includes]) {
    const document = openDocument(vscode.Uri.parse(file).toString());
    if (document?.isDirty && !(await document.save())) throw new Error(`Save ${path.basename(document.fileName)} before debugging.`);
  }
}

function configurationOf({ uri, state, test, call, machine }: CommandArgument): vscode.DebugConfiguration {
  if (!vscode.workspace.isTrusted) throw new Error('Debugging needs a trusted workspace. Run "Workspaces: Manage Workspace Trust".');
  const { scheme, fsPath: program } = vscode.Uri.parse(uri);
  if (scheme !== "file") throw new Error("Save the file before debugging it.");
  const name = test ?? call ?? state ?? path.basename(program);
  // Without a breakpoint the session would be over before it showed anything.
  return { type: "piton", request: "launch", name, program, state, test, call, machine, stopOnEntry: !hasBreakpoints(uri) };
}

async function startDebugging(target: CommandArgument): Promise<boolean> {
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.parse(target.uri));
  return vscode.debug.startDebugging(folder, configurationOf(target));
}

/**
 * Debugs a test until its session ends, or is cancelled. VS Code is not told of the test run:
 * Restart would then begin a second session while it is still ending the first.
 */
export async function debugToEnd(target: CommandArgument, cancellation: vscode.CancellationToken): Promise<void> {
  const listeners: vscode.Disposable[] = [];
  let own: vscode.DebugSession | undefined;
  const ended = new Promise<void>((resolve) => {
    listeners.push(
      vscode.debug.onDidStartDebugSession((session) => {
        if (session.type === "piton" && session.configuration.test === target.test) own ??= session;
      }),
      vscode.debug.onDidTerminateDebugSession((session) => {
        if (session === own) resolve();
      }),
      cancellation.onCancellationRequested(() => {
        if (own) void vscode.debug.stopDebugging(own);
        resolve();
      }),
    );
  });
  try {
    if (await startDebugging(target)) await ended;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}

export function registerDebugger(context: vscode.ExtensionContext, server: Server): vscode.Disposable[] {
  const debugOn = (machine?: string) => async (given?: vscode.Uri | CommandArgument) => {
    const target = await resolveTarget(server, given);
    return target && startDebugging({ machine, ...target });
  };
  return [
    command("piton.debug", debugOn()),
    command("piton.debugMachine", debugOn("fm8502")),
    vscode.debug.registerDebugAdapterDescriptorFactory("piton", {
      createDebugAdapterDescriptor: () => new vscode.DebugAdapterExecutable(findBinary(context), ["dap"]),
    }),
    vscode.debug.registerDebugConfigurationProvider("piton", {
      async resolveDebugConfiguration(folder, configuration) {
        if (configuration.request) return { ...launchDefaults, cwd: folder?.uri.fsPath, ...configuration };
        // F5 without a launch.json gives an empty configuration.
        const target = await resolveTarget(server);
        return target && { ...launchDefaults, ...configurationOf(target), noDebug: configuration.noDebug === true };
      },
      async resolveDebugConfigurationWithSubstitutedVariables(_folder, configuration) {
        const uri = programOf(configuration).toString();
        await saveWithIncludes(server, uri);
        return { language: languageOf(uri)?.id, ...configuration };
      },
    }),
  ];
}
