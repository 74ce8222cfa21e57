// Carries out the commands of the toolbar and of the lenses, one at a time.
import type { CommandArgument, HeapPicture, Outcome } from "../../../vscode/src/protocol";
import { messageOf, pathOf, Stopped } from "../engine";
import { type Files, stateOf } from "./editor/files";
import { isPiton } from "./languages";
import type { Server } from "./server";
import { Signal } from "./signal";
import { ask } from "./ui/dialog";
import { button, type Child, element, part } from "./ui/dom";
import type { Debugger } from "./views/debugger";
import type { Memory } from "./views/memory";
import type { Result } from "./views/result";

const doings: Record<string, string> = {
  "piton.compile": "Compiling", "piton.link": "Linking", "piton.analyze": "Analysing", "piton.prove": "Proving",
  "piton.emulate": "Emulating", "piton.profile": "Profiling", "piton.test": "Testing", "piton.eval": "Evaluating",
};

/** These only open a listing, so they leave the last run's result standing unless they fail. */
const listingCommands = ["piton.compile", "piton.link", "piton.analyze"];

const waysToCall: Record<string, string> = { Run: "piton.run", Emulate: "piton.emulate", Debug: "piton.debug" };

interface Answer extends HeapPicture {
  tests?: { name: string; passed: boolean }[];
  /** Present, and false, if the file has errors. */
  proper?: boolean;
}

export class Commands {
  readonly busyChanged = new Signal();
  private running?: AbortController;
  private readonly lastCalls = new Map<string, string>();
  /** The server sends a command's outcome just before its answer. */
  private readonly outcomes = new Map<string | undefined, Outcome>();

  constructor(
    private readonly server: Server,
    private readonly files: Files,
    private readonly views: { result: Result; memory: Memory; debugger: Debugger },
  ) {
    server.outcome.on((outcome) => this.outcomes.set(outcome.command, outcome));
    files.commanded.on(({ command, arguments: [argument] = [] }) => void this.carryOut(command, argument as CommandArgument));
  }

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  /** Carries out a command on the file in front. */
  onActive(name: string): void {
    const file = this.files.active;
    if (file?.language) void this.carryOut(name, { uri: file.uri, state: name === "piton.test" ? undefined : stateOf(file)?.name });
  }

  stop(): void {
    this.running?.abort();
  }

  /** Stops the command that is running, and has it show nothing more. */
  abandon(): void {
    this.stop();
    this.setRunning(undefined);
  }

  private setRunning(running?: AbortController): void {
    this.running = running;
    this.busyChanged.fire();
  }

  private async carryOut(name: string, argument: CommandArgument): Promise<void> {
    if (name === "piton.call") await this.tryCall(argument);
    else if (name === "piton.debug") this.views.debugger.open({ ...argument, file: pathOf(argument.uri) ?? "" });
    else await this.execute(name, argument);
  }

  private async tryCall({ uri, state, routine = "", parameters = [], call = "" }: CommandArgument): Promise<void> {
    const key = JSON.stringify([uri, call]);
    const answer = await ask({
      title: `Try ${routine} (${parameters.join(" ")})`,
      help: "A subroutine's name, then its arguments.",
      value: this.lastCalls.get(key) ?? call,
      choices: Object.keys(waysToCall),
    });
    if (!answer) return;
    this.lastCalls.set(key, answer.value);
    await this.carryOut(waysToCall[answer.choice] ?? "piton.run", { uri, state, call: answer.value });
  }

  private async execute(name: string, argument: CommandArgument): Promise<void> {
    const { result, memory } = this.views;
    const doing = doings[name] ?? "Running";
    const running = new AbortController();
    const isLatest = (): boolean => this.running === running;
    const input = part("input-box").hidden ? undefined : (part("input") as HTMLTextAreaElement).value;
    const isQuiet = listingCommands.includes(name) && !this.isBusy && part("result").dataset.mood === "good";
    this.stop();
    this.setRunning(running);
    if (!isQuiet) result.begin(`${doing}…`);
    try {
      await this.server.sync();
      this.outcomes.delete(name);
      const answer = await this.server.engine.command<Answer | null>(name, { ...argument, input, picture: name === "piton.heap" }, {
        signal: running.signal,
        onProgress: (text) => { if (isLatest() && !isQuiet) result.say("busy", `${doing}… ${text}`); },
        onOutput: (text) => { if (isLatest()) result.write(text); },
      });
      const outcome = this.outcomes.get(name);
      if (!isLatest() || (isQuiet && !outcome?.failed)) return;
      if (isQuiet) result.begin("");
      if (outcome) result.show(outcome, answer?.proper === false, this.afterwords(outcome, argument, answer ?? {}));
      else result.clear();
      if (answer?.svg) memory.showHeap(argument.uri, answer.svg, outcome?.result);
    } catch (error) {
      if (isLatest() && isQuiet) result.begin("");
      if (isLatest()) result.say(error instanceof Stopped ? "idle" : "bad", error instanceof Stopped ? "Stopped." : messageOf(error));
    } finally {
      if (isLatest()) this.setRunning(undefined);
    }
  }

  /** What goes under an outcome: the verdict of each test, and the way from a failure to the ladder. */
  private afterwords({ command, failed }: Outcome, { uri, state, call }: CommandArgument, { tests = [], proper }: Answer): Child[] {
    const file = pathOf(uri) ?? "";
    const canDebug = isPiton(file) && proper !== false;
    const toFailure = (test?: string): HTMLElement =>
      button("link", "", () => void this.views.debugger.open({ file, state, call, test }).runToFailure(), "Debug to the failure");
    if (command === "piton.test") {
      return tests.map(({ name, passed }) =>
        element("p", "", element("span", passed ? "is-good" : "is-bad", passed ? "✓ " : "✗ "), name, " ", !passed && canDebug && toFailure(name)));
    }
    const isRun = command === "piton.run" || command === "piton.emulate";
    return [failed && isRun && canDebug && element("p", "", toFailure())];
  }
}
