// The decorations that the page lays over a text. Each layer moves with edits until it is replaced.
import { type Range, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, WidgetType } from "@codemirror/view";
import { lineOf } from "./positions";

export class Layer {
  private readonly replace = StateEffect.define<DecorationSet>();
  readonly extension = StateField.define<DecorationSet>({
    create: () => Decoration.none,
    update: (old, { effects, changes }) => effects.find((effect) => effect.is(this.replace))?.value ?? old.map(changes),
    provide: (field) => EditorView.decorations.from(field),
  });

  set(view: EditorView, decorations: Range<Decoration>[]): void {
    if (decorations.length === 0 && view.state.field(this.extension).size === 0) return;
    view.dispatch({ effects: this.replace.of(Decoration.set(decorations, true)) });
  }
}

export const layers = {
  tokens: new Layer(),
  hints: new Layer(),
  lenses: new Layer(),
  failures: new Layer(),
  /** The lines that go with those at the cursor on the other side of a listing. */
  matching: new Layer(),
  /** The line that the ladder runs next. */
  next: new Layer(),
};

/** Gives a class to whole lines, which count from 0. */
export function markedLines(view: EditorView, lines: Iterable<number>, className: string): Range<Decoration>[] {
  const decoration = Decoration.line({ class: className });
  return [...new Set(lines)].map((line) => decoration.range(lineOf(view.state.doc, line).from));
}

/** An element in the text. It is drawn again only when its key changes. */
export class Widget extends WidgetType {
  constructor(private readonly key: string, private readonly draw: () => HTMLElement) {
    super();
  }

  override eq(other: Widget): boolean {
    return other.key === this.key;
  }

  toDOM(): HTMLElement {
    return this.draw();
  }
}

/** Brings a line into an editor's window. Unlike the editor's own scrolling, this leaves the page where it is. */
export function scrollToLine(view: EditorView, line: number): void {
  const { scrollDOM } = view;
  const { top, bottom } = view.lineBlockAt(lineOf(view.state.doc, line).from);
  const spare = 3 * view.defaultLineHeight;
  const isInSight = scrollDOM.scrollTop <= top && bottom + spare <= scrollDOM.scrollTop + scrollDOM.clientHeight;
  if (!isInSight) scrollDOM.scrollTop = top - scrollDOM.clientHeight / 3;
}
