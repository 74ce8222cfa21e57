// How the last command went: its summary, its failures, and what the program wrote.
import { Decoration } from "@codemirror/view";
import type { Failure, Outcome } from "../../../../vscode/src/protocol";
import { pathOf } from "../../engine";
import type { Files } from "../editor/files";
import { layers, markedLines, scrollToLine, Widget } from "../editor/layers";
import { lineOf } from "../editor/positions";
import type { Server } from "../server";
import { button, type Child, element, keyName, part } from "../ui/dom";

/** A page with more would be slow to draw. The server keeps no more than this either. */
const mostOutput = 1 << 20;
const mostFailures = 50;

type Mood = "idle" | "busy" | "good" | "bad";

export class Result {
  private outcome?: Outcome;
  private outputLength = 0;
  private readonly root = part("result");
  private readonly output = part("output");

  constructor(private readonly server: Server, private readonly files: Files) {
    server.staleness.on(() => {
      if (server.isStale(this.outcome?.result)) this.markStale("Out of date: the program or its settings have changed.");
    });
    server.engine.on("restart", () => { this.markStale("Out of date: the server has been restarted."); });
    part("input").addEventListener("input", () => { this.markStale("Out of date: the input has changed."); });
  }

  clear(): void {
    this.begin("");
    this.say("idle", "Press ", element("strong", "", "Run"), element("span", "wide", ` (${keyName("Mod-Enter")})`), " to run this program.");
    part("details").replaceChildren(element("p", "", "New to Piton? ", button("link", "", () => { part("tutorial").click(); }, "Start the tutorial"), "."));
  }

  begin(doing: string): void {
    this.outcome = undefined;
    this.markFailures([]);
    this.root.classList.remove("is-stale");
    part("staleness").textContent = "";
    part("details").replaceChildren();
    this.output.replaceChildren();
    this.outputLength = 0;
    this.say("busy", doing);
  }

  say(mood: Mood, ...summary: Child[]): void {
    this.root.dataset.mood = mood;
    part("summary").replaceChildren(element("span", "", ...summary));
  }

  write(text: string): void {
    if (this.outputLength >= mostOutput) return;
    this.outputLength += text.length;
    this.output.append(text);
    this.output.scrollTop = this.output.scrollHeight;
  }

  /** `more` goes under the failures. */
  show(outcome: Outcome, isImproper: boolean, more: Child[]): void {
    this.outcome = outcome;
    const failures = outcome.failures.slice(0, mostFailures);
    this.say(outcome.failed ? "bad" : "good", this.files.all.length > 1 && `${pathOf(outcome.uri) ?? ""}: `, outcome.summary);
    part("details").replaceChildren(element("div", "", ...failures.map((failure) => this.drawFailure(failure)), ...more));
    this.output.textContent = outcome.output ?? "";
    // The server's own hints and lenses say why a test or a proof failed.
    this.markFailures(failures, !["piton.test", "piton.prove", "piton.eval"].includes(outcome.command ?? "") && !isImproper);
    if (this.server.isStale(outcome.result)) this.markStale("Out of date: this is from before your edit.");
    this.root.scrollIntoView({ block: "nearest" });
  }

  private drawFailure({ uri, range: { start }, message }: Failure): HTMLElement {
    const place = button("link", "Go to the line", () => { this.files.goTo(uri, start); }, `${pathOf(uri) ?? uri}:${start.line + 1}`);
    return element("p", "failure", place, " ", message);
  }

  private markStale(why: string): void {
    if (!this.outcome) return;
    this.outcome = undefined;
    this.root.classList.add("is-stale");
    part("staleness").textContent = why;
    this.markFailures([]);
  }

  private markFailures(failures: Failure[], withReasons = false): void {
    for (const { path, view } of this.files.all) {
      const reasons = new Map(failures.filter(({ uri }) => pathOf(uri) === path).map(({ range, message }) => [range.start.line, `✗ ${message}`]));
      const notes = [...reasons].map(([line, reason]) => {
        const widget = new Widget(reason, () => element("span", "hint is-failure", reason));
        return Decoration.widget({ widget, side: 2 }).range(lineOf(view.state.doc, line).to);
      });
      layers.failures.set(view, [...markedLines(view, reasons.keys(), "line-failed"), ...(withReasons ? notes : [])]);
      const [first] = reasons.keys();
      if (first !== undefined) scrollToLine(view, first);
    }
  }
}
