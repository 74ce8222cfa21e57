// What the server adds to a file's text: colours, hints and lenses.
import type { Range, Text } from "@codemirror/state";
import { Decoration, type EditorView } from "@codemirror/view";
import type { CodeLens, Command, InlayHint, SemanticTokens } from "vscode-languageserver-protocol";
import { uriOf } from "../../engine";
import { isPiton } from "../languages";
import type { Server } from "../server";
import { debounced } from "../signal";
import { button, element } from "../ui/dom";
import { layers, Widget } from "./layers";
import { lineOf, offsetOf, rangeOf } from "./positions";

/** Colours and hints reach this many characters beyond what is drawn, so that scrolling finds them there. */
const reach = 4000;

/** The ladder is the page's only debugger, and only in Piton can it follow any run or test. */
export function isOffered(path: string, { command }: Command): boolean {
  return command !== "piton.debug" || isPiton(path);
}

function tokenMarks(doc: Text, { data }: SemanticTokens, types: string[]): Range<Decoration>[] {
  const marks = types.map((type) => Decoration.mark({ class: `token-${type}` }));
  const found: Range<Decoration>[] = [];
  let line = 0;
  let character = 0;
  // A token is five numbers, and its place is relative to that of the one before.
  for (let i = 0; i < data.length; i += 5) {
    const [down = 0, right = 0, length = 0, type = 0] = data.slice(i, i + 4);
    line += down;
    character = down > 0 ? right : character + right;
    const from = offsetOf(doc, { line, character });
    const to = Math.min(from + length, doc.length);
    const mark = marks[type];
    if (mark && from < to) found.push(mark.range(from, to));
  }
  return found;
}

function hintMark(doc: Text, { label, kind, position, tooltip }: InlayHint): Range<Decoration> {
  const text = (typeof label === "string" ? label : label.map(({ value }) => value).join("")).trim();
  const title = (typeof tooltip === "string" ? tooltip : tooltip?.value) ?? "";
  // Only the hints that come from a run have no kind.
  const className = kind ? "hint" : `hint ${text.startsWith("✗") ? "is-failure" : "is-result"}`;
  const widget = new Widget(className + text + title, () => Object.assign(element("span", className, text), { title }));
  return Decoration.widget({ widget, side: 1 }).range(offsetOf(doc, position));
}

export class Annotations {
  /** The commands of the lenses, by line. */
  lenses = new Map<number, Command[]>();
  private readonly textDocument: { uri: string };
  private readonly colourSoon = debounced(30, () => void this.colour());
  private readonly annotateSoon = debounced(150, () => {
    void this.hint();
    void this.addLenses();
  });

  constructor(private readonly server: Server, private readonly path: string, private readonly view: EditorView, private readonly carryOut: (command: Command) => void) {
    this.textDocument = { uri: uriOf(path) };
  }

  refresh(): void {
    this.colourSoon();
    this.annotateSoon();
  }

  /** Resolves to null if the file is out of sight, or if the text has changed by the time of the answer. */
  private async ask<Result>(method: string): Promise<Result | null> {
    const { state: { doc }, viewport, dom } = this.view;
    if (!dom.isConnected) return null;
    const range = rangeOf(doc, { from: Math.max(0, viewport.from - reach), to: Math.min(doc.length, viewport.to + reach) });
    const answer = await this.server.requestQuietly<Result>(`textDocument/${method}`, { textDocument: this.textDocument, range });
    return this.view.state.doc === doc ? answer : null;
  }

  private async colour(): Promise<void> {
    const tokens = await this.ask<SemanticTokens>("semanticTokens/range");
    const types = this.server.client.serverCapabilities?.semanticTokensProvider?.legend.tokenTypes ?? [];
    if (tokens) layers.tokens.set(this.view, tokenMarks(this.view.state.doc, tokens, types));
  }

  private async hint(): Promise<void> {
    const hints = await this.ask<InlayHint[]>("inlayHint");
    if (hints) layers.hints.set(this.view, hints.map((hint) => hintMark(this.view.state.doc, hint)));
  }

  private async addLenses(): Promise<void> {
    const lenses = await this.ask<CodeLens[]>("codeLens");
    if (!lenses) return;
    this.lenses = new Map();
    for (const { range: { start: { line } }, command } of lenses) {
      if (!command || !isOffered(this.path, command)) continue;
      this.lenses.set(line, [...(this.lenses.get(line) ?? []), command]);
    }
    layers.lenses.set(this.view, [...this.lenses].map(([line, commands]) => {
      const widget = new Widget(JSON.stringify(commands), () => element("div", "lenses", ...commands.map((command) => this.drawLens(command))));
      return Decoration.widget({ widget, block: true, side: -1 }).range(lineOf(this.view.state.doc, line).from);
    }));
  }

  private drawLens(command: Command): HTMLElement {
    const { title } = command;
    if (!command.command) return element("span", "", title);
    const verdict = { "✓": "is-good", "✗": "is-bad", "⚠": "is-bad" }[title.charAt(0)] ?? "";
    // The keyboard reaches a lens through the menu of actions, so that Tab need not visit each.
    return Object.assign(button(verdict, title, () => { this.carryOut(command); }, title), { tabIndex: -1 });
  }
}
