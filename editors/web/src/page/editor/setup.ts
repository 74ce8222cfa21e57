// The extensions that make up an editor.
import { acceptCompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, indentWithTab } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { lintGutter, lintKeymap } from "@codemirror/lint";
import { findReferencesKeymap, hoverTooltips, jumpToDefinition, serverCompletion, signatureHelp } from "@codemirror/lsp-client";
import { search, searchKeymap } from "@codemirror/search";
import { EditorState, type Extension } from "@codemirror/state";
import { drawSelection, EditorView, highlightActiveLineGutter, highlightSpecialChars, keymap, lineNumbers, tooltips, type ViewUpdate } from "@codemirror/view";
import type { TextEdit } from "vscode-languageserver-protocol";
import type { Server } from "../server";
import { layers } from "./layers";
import { changesOf, positionOf } from "./positions";

/** What any text needs, even one that is only read. */
export function reading(label: string): Extension {
  return [
    highlightSpecialChars(),
    search({ top: true }),
    // Mod-Enter is the page's key for Run.
    keymap.of([...searchKeymap, ...defaultKeymap.filter(({ key }) => key !== "Mod-Enter")]),
    tooltips({ position: "fixed" }),
    EditorView.contentAttributes.of({ "aria-label": label }),
    Object.values(layers).map(({ extension }) => extension),
  ];
}

export function plainEditing(path: string): Extension {
  return [
    lineNumbers(),
    highlightActiveLineGutter(),
    history(),
    drawSelection(),
    keymap.of([...historyKeymap, indentWithTab]),
    EditorView.contentAttributes.of({ "aria-describedby": "way-out" }),
    // A dropped file is for the page to open, not for the editor to paste.
    EditorView.domEventHandlers({ drop: ({ dataTransfer }) => Boolean(dataTransfer?.files.length) }),
    reading(path),
  ];
}

/** The server indents a line when one of the characters that it has named is typed. */
async function formatOnType(server: Server, uri: string, { view, state, startState, transactions }: ViewUpdate): Promise<void> {
  const isTyped = transactions.some((change) => change.isUserEvent("input") && !change.isUserEvent("input.paste"));
  const triggers = server.client.serverCapabilities?.documentOnTypeFormattingProvider;
  if (!isTyped || !triggers) return;
  const { doc, selection: { main: { head } } } = state;
  const ch = doc.lines > startState.doc.lines ? "\n" : doc.sliceString(head - 1, head);
  if (ch !== triggers.firstTriggerCharacter && !triggers.moreTriggerCharacter?.includes(ch)) return;
  const params = { textDocument: { uri }, position: positionOf(doc, head), ch, options: { tabSize: 2, insertSpaces: true } };
  const edits = await server.requestQuietly<TextEdit[]>("textDocument/onTypeFormatting", params);
  if (!edits?.length || view.state.doc !== doc) return;
  const changes = view.state.changes(changesOf(doc, edits));
  view.dispatch({ changes, selection: view.state.selection.map(changes, 1) });
}

function jumpOnClick(event: MouseEvent, view: EditorView): boolean {
  const anchor = event.ctrlKey || event.metaKey ? view.posAtCoords(event) : null;
  if (anchor === null) return false;
  view.dispatch({ selection: { anchor } });
  return jumpToDefinition(view);
}

/** All three languages are written as Lisp is, which is all that the editor knows of them. */
const lispText = [{ wordChars: "-+*/<>=!?%&$^~", commentTokens: { line: ";" }, closeBrackets: { brackets: ["(", '"'] } }];

export function sourceEditing(server: Server, uri: string, languageId: string): Extension {
  return [
    server.client.plugin(uri, languageId),
    EditorState.languageData.of(() => lispText),
    serverCompletion({ override: true, validFor: /^[^\s()]+$/ }),
    hoverTooltips(),
    signatureHelp(),
    lintGutter(),
    bracketMatching(),
    closeBrackets(),
    keymap.of([{ key: "Tab", run: acceptCompletion }, ...closeBracketsKeymap, ...findReferencesKeymap, ...lintKeymap]),
    EditorView.domEventHandlers({ mousedown: jumpOnClick }),
    EditorView.updateListener.of((update) => void formatOnType(server, uri, update)),
  ];
}
