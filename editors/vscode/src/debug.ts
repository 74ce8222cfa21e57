// Connects VS Code's debugger to "piton-lsp dap".
import path from "node:path";
import * as vscode from "vscode";
import { findBinary } from "./binary";
import { languageOf } from "./languages";
import type { CommandArgument } from "./protocol";
import { command } from "./register";
import { programFiles, saveProgram } from "./saving";
import { type Server, toRange } from "./server";
import { currentSource, resolveTarget } from "./targets";

/** VS Code opens only the first scope, and the Test Explorer wants the verdict of every session. */
const launchDefaults = { stackWithLocals: true, reportVerdict: true };

/** Whether a program has a breakpoint: in its own file, in one that it includes, or in a source that its map names. */
async function hasBreakpoints(server: Server, uri: string): Promise<boolean> {
  const files = (await programFiles(server, uri)).map((file) => vscode.Uri.parse(file).toString());
  return vscode.debug.breakpoints.some((breakpoint) =>
    breakpoint.enabled && breakpoint instanceof vscode.SourceBreakpoint && files.includes(breakpoint.location.uri.toString()));
}

/** The file that a launch configuration names. */
export function programOf(configuration: vscode.DebugConfiguration): vscode.Uri {
  const { cwd = "", program = "" } = configuration as { cwd?: string; program?: string };
  return program.startsWith("file:") ? vscode.Uri.parse(program) : vscode.Uri.file(path.resolve(cwd, program));
}

async function configurationOf(server: Server, { uri, state, test, call, machine }: CommandArgument): Promise<vscode.DebugConfiguration> {
  if (!vscode.workspace.isTrusted) throw new Error('Debugging needs a trusted workspace. Run "Workspaces: Manage Workspace Trust".');
  const { scheme, fsPath: program } = vscode.Uri.parse(uri);
  if (scheme !== "file") throw new Error("Save the file before debugging it.");
  const name = test ?? call ?? state ?? path.basename(program);
  // Without a breakpoint the session would be over before it showed anything.
  const stopOnEntry = !(await hasBreakpoints(server, uri));
  return { type: "piton", request: "launch", name, program, state, test, call, machine, stopOnEntry };
}

async function startDebugging(server: Server, target: CommandArgument): Promise<boolean> {
  const folder = vscode.workspace.getWorkspaceFolder(vscode.Uri.parse(target.uri));
  return vscode.debug.startDebugging(folder, await configurationOf(server, target));
}

/**
 * Debugs a test until its session ends, or is cancelled. VS Code is not told of the test run:
 * Restart would then begin a second session while it is still ending the first.
 */
export async function debugToEnd(server: Server, target: CommandArgument, cancellation: vscode.CancellationToken): Promise<void> {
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
    const hasStarted = await startDebugging(server, target);
    if (hasStarted) await ended;
  } finally {
    vscode.Disposable.from(...listeners).dispose();
  }
}

async function testAtCursor(server: Server): Promise<CommandArgument> {
  const { uri, cursor } = currentSource() ?? {};
  if (uri && cursor) {
    const tests = (await server.states(uri)).states.flatMap((state) => state.tests);
    const test = tests.find(({ range }) => toRange(range).contains(cursor)) ?? tests.find(({ range }) => range.start.line <= cursor.line && cursor.line <= range.end.line);
    if (test && test !== tests.find(({ name }) => name === test.name)) throw namesakeError(test.name);
    if (test) return { uri, test: test.name };
  }
  throw new Error("Put the cursor in a (:test …) first.");
}

/** The debugger knows a test by its name alone, so it would take the earlier of two. */
export function namesakeError(name: string): Error {
  return new Error(`An earlier test is also named ${name}. Rename this one to debug it.`);
}

export function registerDebugger(context: vscode.ExtensionContext, server: Server): vscode.Disposable[] {
  const debugOn = (machine?: string) => async (given?: vscode.Uri | CommandArgument) => {
    const target = await resolveTarget(server, given);
    return target && startDebugging(server, { machine, ...target });
  };
  return [
    command("piton.debug", debugOn()),
    command("piton.debugMachine", debugOn("target")),
    command("piton.debugTestMachine", async () => startDebugging(server, { ...(await testAtCursor(server)), machine: "target" })),
    vscode.debug.registerDebugAdapterDescriptorFactory("piton", {
      createDebugAdapterDescriptor: () => new vscode.DebugAdapterExecutable(findBinary(context), ["dap"]),
    }),
    vscode.debug.registerDebugConfigurationProvider("piton", {
      async resolveDebugConfiguration(folder, configuration) {
        if (configuration.request) return { ...launchDefaults, cwd: folder?.uri.fsPath, ...configuration };
        // F5 without a launch.json gives an empty configuration.
        const target = await resolveTarget(server);
        return target && { ...launchDefaults, ...(await configurationOf(server, target)), noDebug: configuration.noDebug === true };
      },
      async resolveDebugConfigurationWithSubstitutedVariables(_folder, configuration) {
        const uri = programOf(configuration).toString();
        await saveProgram(server, uri, "the debugger");
        const trust = vscode.workspace.isTrusted ? {} : { untrusted: true };
        const piton = vscode.workspace.getConfiguration("piton");
        const settings = { target: piton.get<string>("target"), loadAddress: piton.get<number | null>("loadAddress") };
        return { language: languageOf(uri)?.id, settings, ...configuration, ...trust };
      },
    }),
  ];
}
