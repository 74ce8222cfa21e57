// Works out which file and state a command means.
import * as vscode from "vscode";
import type { Position } from "vscode-languageclient";
import { isSource } from "./languages";
import { listingOf } from "./listings";
import type { CommandArgument, State } from "./protocol";
import { type Server, toRange } from "./server";

/** The source that the user is at: the one in the active editor, behind a listing, or beside another kind of tab. */
export function currentSource(): { uri: string; state?: string; cursor?: vscode.Position } | undefined {
  const active = vscode.window.activeTextEditor;
  const listing = active && listingOf(active.document.uri);
  if (listing) return { uri: listing.uri, state: listing.state };
  const isCode = active && ["file", "untitled"].includes(active.document.uri.scheme);
  const editor = (isCode ? [active] : vscode.window.visibleTextEditors).find(({ document }) => isSource(document));
  return editor && { uri: editor.document.uri.toString(), cursor: editor.selection.active };
}

async function chooseState(states: State[], cursor?: vscode.Position): Promise<State | undefined> {
  const atCursor = cursor && states.findLast((state) => toRange(state.range).contains(cursor));
  if (atCursor) return atCursor;
  const items = states.map((state) => ({ label: state.name || "This file's programs", description: state.summary, state }));
  return (await vscode.window.showQuickPick(items, { title: "Which state?" }))?.state;
}

/**
 * Completes a command's argument: a lens gives all of it, the title bar a file, and the palette nothing.
 * Returns undefined if the user declines to choose among several states.
 */
export async function resolveTarget(server: Server, given?: vscode.Uri | CommandArgument, needsState = true): Promise<CommandArgument | undefined> {
  if (given && !(given instanceof vscode.Uri)) return given;
  const current = currentSource();
  const source = given && given.toString() !== current?.uri ? { uri: given.toString() } : current;
  if (!source) throw new Error('Open a Piton or Scheme file first, or run "Piton: Open Example".');
  const { uri, state, cursor } = source;
  if (state !== undefined || !needsState) return { uri, state };
  const { states } = await server.states(uri);
  const chosen = states.length > 1 ? await chooseState(states, cursor) : (states[0] ?? { name: "" });
  return chosen && { uri, state: chosen.name || undefined };
}

/** Completes the argument of a command that evaluates the selection, or the term at the cursor. */
export function resolveTerm(given?: vscode.Uri | CommandArgument): CommandArgument {
  if (given && !(given instanceof vscode.Uri)) return given;
  const editor = vscode.window.activeTextEditor;
  if (!editor || !isSource(editor.document)) throw new Error("Select a term in a Piton file first.");
  const { start, end } = editor.selection;
  const plain = ({ line, character }: vscode.Position): Position => ({ line, character });
  return { uri: editor.document.uri.toString(), range: { start: plain(start), end: plain(end) } };
}
