// Converts between the protocol's positions and the editor's offsets.
import type { ChangeSpec, Text } from "@codemirror/state";
import type { Position, Range, TextEdit } from "vscode-languageserver-protocol";

export interface Span {
  from: number;
  to: number;
}

/** A position past the end of its line, or of the text, means that end. */
export function offsetOf(doc: Text, { line, character }: Position): number {
  if (line >= doc.lines) return doc.length;
  const { from, to } = doc.line(line + 1);
  return Math.min(from + character, to);
}

export function positionOf(doc: Text, offset: number): Position {
  const { number, from } = doc.lineAt(offset);
  return { line: number - 1, character: offset - from };
}

export function spanOf(doc: Text, { start, end }: Range): Span {
  return { from: offsetOf(doc, start), to: offsetOf(doc, end) };
}

export function rangeOf(doc: Text, { from, to }: Span): Range {
  return { start: positionOf(doc, from), end: positionOf(doc, to) };
}

export function changesOf(doc: Text, edits: TextEdit[]): ChangeSpec {
  return edits.map(({ range, newText }) => ({ ...spanOf(doc, range), insert: newText }));
}

/** The line with a number from 0, or the last if there is none such. */
export function lineOf(doc: Text, line: number): Span {
  return doc.line(Math.min(line + 1, doc.lines));
}
