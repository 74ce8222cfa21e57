// Problems in the text, their quick fixes, and the menus of what can be done at the cursor.
import { type Diagnostic, setDiagnostics } from "@codemirror/lint";
import { findReferences, formatDocument, jumpToDefinition, renameSymbol } from "@codemirror/lsp-client";
import { openSearchPanel } from "@codemirror/search";
import { activateHover, type EditorView, keymap } from "@codemirror/view";
import type * as lsp from "vscode-languageserver-protocol";
import { hasFeature } from "../languages";
import type { Server } from "../server";
import { button, element, keyName } from "../ui/dom";
import { type Item, showMenu } from "../ui/menu";
import { notify } from "../ui/notices";
import { isOffered } from "./annotations";
import { cursorOf, type Files, type OpenFile } from "./files";
import { changesOf, rangeOf, spanOf } from "./positions";

const severities = ["error", "error", "warning", "info", "hint"] as const;

export interface EditorCommand {
  label: string;
  key: string;
  run: (view: EditorView) => boolean;
  /** What a language must have for the menu to offer the command. */
  feature?: string;
}

function explain(view: EditorView): boolean {
  activateHover(view, view.state.selection.main.head, 1, { until: (change) => change.docChanged || change.selection !== undefined });
  return true;
}

export class Actions {
  private readonly commands: EditorCommand[] = [
    { label: "Fixes and actions…", key: "Mod-.", run: () => { void this.offer(); return true; } },
    { label: "Explain", key: "Mod-i", run: explain },
    { label: "Evaluate term", key: "Mod-e", run: (view) => this.evaluate(view), feature: "eval" },
    { label: "Go to definition", key: "F12", run: jumpToDefinition },
    { label: "Find references", key: "Shift-F12", run: findReferences },
    { label: "Rename symbol…", key: "F2", run: renameSymbol },
    { label: "Format", key: "Shift-Alt-f", run: formatDocument },
    { label: "Find and replace…", key: "Mod-f", run: openSearchPanel },
  ];

  constructor(private readonly server: Server, private readonly files: Files) {
    files.extensions.push(keymap.of(this.commands.map(({ key, run }) => ({ key, run, preventDefault: true }))));
    server.diagnostics.on((params) => { this.mark(params); });
  }

  /** The editor's commands, for those who do not know their keys or do not have them. */
  menuItems({ view, language, path }: OpenFile): Item[] {
    const offered = this.commands.filter(({ feature }) => language && (!feature || hasFeature(path, feature)));
    return offered.map(({ label, key, run }) => ({
      label,
      detail: keyName(key.replace(/-[a-z]$/, (letter) => letter.toUpperCase())),
      action: () => {
        view.focus();
        run(view);
      },
    }));
  }

  private evaluate({ state }: EditorView): boolean {
    const range = rangeOf(state.doc, state.selection.main);
    this.files.commanded.fire({ title: "Evaluate term", command: "piton.eval", arguments: [{ uri: this.files.active?.uri, range }] });
    return true;
  }

  private mark({ uri, version, diagnostics }: lsp.PublishDiagnosticsParams): void {
    const file = this.files.withUri(uri);
    const current = file && this.server.client.workspace.getFile(file.uri);
    if (!current || (version ?? current.version) !== current.version) return;
    const { state } = file.view;
    file.view.dispatch(setDiagnostics(state, diagnostics.map((problem): Diagnostic => {
      const message = typeof problem.message === "string" ? problem.message : problem.message.value;
      return {
        ...spanOf(state.doc, problem.range),
        severity: severities[problem.severity ?? 1],
        message,
        renderMessage: () => this.drawProblem(file, problem, message),
      };
    })));
  }

  /** The fixes are fetched only for a tooltip. The list of problems may be long, and is drawn again at each edit. */
  private drawProblem(file: OpenFile, { range, code }: lsp.Diagnostic, message: string): HTMLElement {
    const fixes = element("div", "fixes");
    const addFixes = async (): Promise<void> => {
      const items = fixes.closest(".cm-tooltip") ? await this.itemsAt(file, range, ["quickfix"]) : [];
      fixes.append(...items.map(({ label, action }) => button("", "", action, label)));
    };
    setTimeout(() => void addFixes());
    return element("div", "", message, element("span", "problem-code", code?.toString()), fixes);
  }

  private async itemsAt(file: OpenFile, range: lsp.Range, only?: string[]): Promise<Item[]> {
    const params = { textDocument: { uri: file.uri }, range, context: { diagnostics: [], only } };
    const docs = this.files.all.map(({ view }) => view.state.doc);
    const actions = await this.server.requestQuietly<lsp.CodeAction[]>("textDocument/codeAction", params) ?? [];
    return actions.filter(({ command }) => !command || isOffered(file.path, command)).map((action) => ({
      label: action.title,
      action: () => {
        if (this.files.all.every(({ view }, i) => view.state.doc === docs[i])) this.apply(action);
        else notify("action", "remark", "The text has changed since that was offered. Ask again.");
      },
    }));
  }

  private apply({ edit, command }: lsp.CodeAction): void {
    for (const [uri, edits] of Object.entries(edit?.changes ?? {})) {
      const view = this.files.withUri(uri)?.view;
      view?.dispatch({ changes: changesOf(view.state.doc, edits), userEvent: "fix" });
    }
    this.files.active?.view.focus();
    if (command) this.files.commanded.fire(command);
  }

  /** Shows the server's actions at the cursor, and then the nearest lenses above it. */
  private async offer(): Promise<void> {
    const file = this.files.active;
    if (!file) return;
    const { view } = file;
    const items = await this.itemsAt(file, rangeOf(view.state.doc, view.state.selection.main));
    const above = [...(file.annotations?.lenses ?? [])].filter(([line]) => line <= cursorOf(file).line);
    for (const command of above.sort(([a], [b]) => b - a)[0]?.[1] ?? []) {
      const isNew = command.command !== "" && !items.some(({ label }) => label === command.title);
      if (isNew) items.push({ label: command.title, action: () => { this.files.commanded.fire(command); } });
    }
    if (items.length === 0) notify("action", "remark", "There is no fix or action here.");
    else showMenu(view.coordsAtPos(view.state.selection.main.head) ?? view.dom.getBoundingClientRect(), "Fixes and actions", items);
  }
}
