// A listing of the file in front. It follows edits, and the cursor in either text marks the lines of the other.
import { EditorState } from "@codemirror/state";
import { Decoration, EditorView, hoverTooltip, MatchDecorator, type Tooltip, ViewPlugin, type ViewUpdate } from "@codemirror/view";
import { marked } from "marked";
import type { Block, Listing, ListingHover } from "../../../../vscode/src/protocol";
import { messageOf } from "../../engine";
import { type Files, type OpenFile, stateOf } from "../editor/files";
import { layers, markedLines, scrollToLine } from "../editor/layers";
import { spanOf } from "../editor/positions";
import { reading } from "../editor/setup";
import { sanitizeHTML, type Server } from "../server";
import { debounced } from "../signal";
import { button, element, part } from "../ui/dom";
import type { Side } from "../ui/side";

/** A kind that is not here is shown by its own name. */
const titles: Record<string, string> = {
  icode: "i-code", image: "Image", analysis: "Stack analysis", bytecode: "Byte code", pure: "Pure PreScheme", piton: "Piton", c: "C",
};

/** This listing comes from a run, and nothing may run unasked. Its lens draws it as a picture instead. */
const runningKind = "heap";

/** The server has no tokens for a listing. Dimming its addresses and remarks is enough to let the code stand out. */
const asides = new MatchDecorator({ regexp: /(?<=^|\s); .*|\| \d+: .*|^ *\d+(?= )/g, decoration: Decoration.mark({ class: "token-comment" }) });
const dimming = ViewPlugin.define((view) => ({
  marks: asides.createDeco(view),
  update(update: ViewUpdate) { this.marks = asides.updateDeco(update, this.marks); },
}), { decorations: ({ marks }) => marks });

function between(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, i) => first + i);
}

/** The blocks that belong to the cursor: those that start on its line, or else the innermost one around it. */
function blocksAtCursor(blocks: Block[], { view: { state: { doc, selection: { main } } } }: OpenFile): Block[] {
  const first = doc.lineAt(main.from).number - 1;
  const last = doc.lineAt(main.to).number - 1;
  const touched = blocks.filter(({ range }) => range.start.line <= last && first <= range.end.line);
  const starting = touched.filter(({ range }) => range.start.line >= first);
  if (!main.empty) return starting;
  const spans = (starting.length > 0 ? starting : touched).map((block) => ({ block, ...spanOf(doc, block.range) }));
  const [inner] = spans.filter(({ from, to }) => from <= main.head && main.head <= to).sort((a, b) => (a.to - a.from) - (b.to - b.from));
  if (!inner) return starting;
  const belongs = ({ from, to }: typeof inner): boolean => inner.from <= from && to <= inner.to;
  return spans.filter(belongs).map(({ block }) => block);
}

export class Listings {
  /** The kind that was last chosen for each language. */
  private readonly kinds = new Map<string | undefined, string>();
  private blocks: Block[] = [];
  /** What the text is a listing of, and the number of the latest request. */
  private subject = "";
  private request = 0;
  private readonly refreshSoon = debounced(150, () => void this.refresh());
  private readonly view = new EditorView({
    parent: part("listing-text"),
    extensions: [
      reading("Listing"),
      EditorState.readOnly.of(true),
      EditorView.contentAttributes.of({ inputmode: "none" }),
      dimming,
      hoverTooltip((_, offset) => this.explain(offset)),
      EditorView.updateListener.of(({ selectionSet }) => {
        if (selectionSet) this.followListing();
      }),
    ],
  });

  constructor(private readonly server: Server, private readonly files: Files, private readonly side: Side) {
    files.checked.on(this.refreshSoon);
    files.switched.on(() => void this.refresh());
    side.changed.on(() => void this.refresh());
    files.cursorMoved.on(() => {
      if (this.subjectNow() === this.subject) this.followSource();
      else this.refreshSoon();
    });
    server.showListing.on(({ kind }) => { this.choose(kind); });
  }

  private choose(kind: string): void {
    this.kinds.set(this.files.active?.language?.id, kind);
    this.side.reveal("listing");
  }

  private offered(): string[] {
    return this.files.active?.language?.listings.filter((kind) => kind !== runningKind) ?? [];
  }

  private params(): { uri?: string; kind?: string; state?: string } {
    const file = this.files.active;
    return { uri: file?.uri, kind: this.kinds.get(file?.language?.id) ?? this.offered()[0], state: file && stateOf(file)?.name };
  }

  private subjectNow(): string {
    return JSON.stringify(this.params());
  }

  private drawKinds(chosen?: string): void {
    const bar = part("listing-kinds");
    const offered = this.offered();
    if (bar.dataset.kinds !== offered.join()) {
      bar.dataset.kinds = offered.join();
      bar.replaceChildren(...offered.map((kind) => button("", "", () => { this.choose(kind); }, titles[kind] ?? kind)));
    }
    for (const [i, choice] of [...bar.children].entries()) choice.ariaPressed = String(offered[i] === chosen);
  }

  private async refresh(): Promise<void> {
    const request = ++this.request;
    const params = this.params();
    const subject = this.subjectNow();
    this.drawKinds(params.kind);
    this.mark([]);
    if (this.side.current !== "listing") return;
    const listing = params.kind === undefined
      ? { error: "this file is data, not a program" }
      : await this.server.request<Listing>("piton/listing", params).catch((error: unknown) => ({ error: messageOf(error) }));
    if (request !== this.request) return;

    // Half-typed text has no listing. The last one stays, faded, so that the pane does not flicker.
    const failed = "error" in listing;
    const isKept = failed && subject === this.subject && this.view.state.doc.length > 0;
    part("listing-note").textContent = failed ? `${isKept ? "Out of date" : "No listing"}: ${listing.error}` : "";
    part("listing-text").classList.toggle("is-faded", failed);
    this.blocks = failed ? [] : listing.blocks;
    if (!isKept) this.setText(failed ? "" : listing.text, subject);
    this.followSource();
  }

  private setText(text: string, subject: string): void {
    const { state: { doc }, scrollDOM } = this.view;
    const top = subject === this.subject ? scrollDOM.scrollTop : 0;
    this.subject = subject;
    if (text !== doc.toString()) this.view.dispatch({ changes: { from: 0, to: doc.length, insert: text } });
    scrollDOM.scrollTop = top;
  }

  private followSource(): void {
    const file = this.files.active;
    if (!file || this.side.current !== "listing") return;
    const blocks = blocksAtCursor(this.blocks.filter(({ uri }) => this.files.withUri(uri) === file), file);
    this.mark(blocks);
    if (blocks[0]) scrollToLine(this.view, blocks[0].startLine);
  }

  private followListing(): void {
    const { doc, selection } = this.view.state;
    const line = doc.lineAt(selection.main.head).number - 1;
    const block = this.blocks.find(({ startLine, endLine }) => startLine <= line && line <= endLine);
    // An editor takes no change while it is reporting one.
    queueMicrotask(() => {
      this.mark(block ? [block] : []);
      const file = block && this.files.withUri(block.uri);
      if (block && file && file === this.files.active) scrollToLine(file.view, block.range.start.line);
    });
  }

  private mark(blocks: Block[]): void {
    layers.matching.set(this.view, markedLines(this.view, blocks.flatMap(({ startLine, endLine }) => between(startLine, endLine)), "line-matching"));
    for (const file of this.files.all) {
      const lines = blocks.filter(({ uri }) => this.files.withUri(uri) === file).map(({ range }) => range.start.line);
      layers.matching.set(file.view, markedLines(file.view, lines, "line-matching"));
    }
  }

  private async explain(offset: number): Promise<Tooltip | null> {
    const { text, from } = this.view.state.doc.lineAt(offset);
    const hover = await this.server.requestQuietly<ListingHover>("piton/listingHover", { uri: this.files.active?.uri, line: text, character: offset - from });
    if (!hover) return null;
    const dom = element("div", "cm-lsp-documentation");
    dom.innerHTML = sanitizeHTML(marked.parse(hover.contents.value, { async: false }));
    return { pos: from + hover.start, end: from + hover.end, above: true, create: () => ({ dom }) };
  }
}
