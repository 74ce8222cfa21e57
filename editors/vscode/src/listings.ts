// Listings beside their source. They follow edits, and the cursor in either marks the other.
import path from "node:path";
import * as vscode from "vscode";
import { editorOf, isSource, openDocument } from "./languages";
import { reason, showError } from "./messages";
import type { ListingParams } from "./protocol";
import { ReadOnlyFiles } from "./readOnlyFiles";
import { type Server, toRange } from "./server";

// The server has the scheme piton-listing, for clients that do not make listings of their own.
const scheme = "piton-view";
const refreshMilliseconds = 120;

// A document gets its language by these endings: those without an extension are in package.json.
const endings: Record<ListingParams["kind"], string> = {
  icode: "(i-code)", image: "(core image)", analysis: "(stack analysis)", bytecode: "(byte code)",
  pure: "(pure).prescheme", piton: "(compiled).piton", c: "(compiled).c", 68000: "(68000).s", heap: "(heap)",
};

function listingUri({ uri, kind, state }: ListingParams): vscode.Uri {
  const query = new URLSearchParams({ uri, kind, ...(state && { state }) });
  const file = path.posix.parse(vscode.Uri.parse(uri).path);
  const name = state ? state.replaceAll("/", "∕") : path.posix.extname(endings[kind]) ? file.name : file.base;
  return vscode.Uri.from({ scheme, path: `/${name} ${endings[kind]}`, query: query.toString() });
}

/** What a document is a listing of, if it is one. */
export function listingOf(uri: vscode.Uri): ListingParams | undefined {
  return uri.scheme === scheme ? (Object.fromEntries(new URLSearchParams(uri.query)) as unknown as ListingParams) : undefined;
}

interface Pair {
  listed: vscode.Range;
  sourceUri: string;
  source: vscode.Range;
}

interface Content {
  text: string;
  pairs: Pair[];
  /** Why the text is that of an earlier version. */
  stale?: string;
  /** Answers may come out of order, so each has the number of its request. */
  request: number;
}

function sharesLines(a: vscode.Range, b: vscode.Range): boolean {
  return a.start.line <= b.end.line && b.start.line <= a.end.line;
}

/** The marks are translucent, so two on one line would be brighter than one. */
function merged(ranges: vscode.Range[]): vscode.Range[] {
  const apart: vscode.Range[] = [];
  for (const range of ranges.toSorted((a, b) => a.start.line - b.start.line)) {
    const last = apart.at(-1);
    if (last && sharesLines(last, range)) apart[apart.length - 1] = last.union(range);
    else apart.push(range);
  }
  return apart;
}

function innermost(pairs: Pair[]): vscode.Range | undefined {
  return pairs.reduce<vscode.Range | undefined>((best, { source }) => (!best || best.contains(source) ? source : best), undefined);
}

export class Listings implements vscode.HoverProvider {
  private readonly files = new ReadOnlyFiles(async (uri) => (this.contents.get(uri.toString()) ?? (await this.fetch(uri))).text);
  private readonly contents = new Map<string, Content>();
  private lastRequest = 0;
  private timer?: NodeJS.Timeout;

  private readonly matching = vscode.window.createTextEditorDecorationType({
    isWholeLine: true,
    backgroundColor: new vscode.ThemeColor("piton.matchingLinesBackground"),
    overviewRulerColor: new vscode.ThemeColor("editorOverviewRuler.rangeHighlightForeground"),
    overviewRulerLane: vscode.OverviewRulerLane.Full,
  });
  private readonly faded = vscode.window.createTextEditorDecorationType({ opacity: "0.45" });
  private readonly warning = vscode.window.createTextEditorDecorationType({
    before: { color: new vscode.ThemeColor("editorWarning.foreground"), margin: "0 2em 0 0" },
  });

  constructor(private readonly server: Server) {}

  register(): vscode.ExtensionContext["subscriptions"] {
    return [
      this.matching, this.faded, this.warning,
      { dispose: () => { clearTimeout(this.timer); } },
      vscode.workspace.registerFileSystemProvider(scheme, this.files, { isCaseSensitive: true, isReadonly: true }),
      vscode.languages.registerHoverProvider({ scheme }, this),
      this.server.onShowListing((params) => { this.show(params).catch(showError); }),
      // A status also comes when an included file changes on disk.
      this.server.onStatus(() => { this.refreshSoon(); }),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (isSource(document)) this.refreshSoon();
        else if (document.uri.scheme === scheme) this.decorate();
      }),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.contents.delete(uri.toString())),
      vscode.window.onDidChangeTextEditorSelection(({ textEditor }) => {
        if (textEditor === vscode.window.activeTextEditor) this.decorate();
      }),
      vscode.window.onDidChangeTextEditorVisibleRanges(({ textEditor }) => {
        if (textEditor.document.uri.scheme === scheme) this.markIfStale(textEditor);
      }),
      vscode.window.onDidChangeActiveTextEditor(() => { this.decorate(); }),
      vscode.window.onDidChangeVisibleTextEditors(() => { this.refreshSoon(); }),
    ];
  }

  async provideHover(document: vscode.TextDocument, { line, character }: vscode.Position): Promise<vscode.Hover | undefined> {
    const listing = listingOf(document.uri);
    const hover = listing && (await this.server.listingHover(listing.uri, document.lineAt(line).text, character));
    return hover ? new vscode.Hover(new vscode.MarkdownString(hover.contents.value), new vscode.Range(line, hover.start, line, hover.end)) : undefined;
  }

  private async fetch(uri: vscode.Uri): Promise<Content> {
    const request = ++this.lastRequest;
    const listing = await this.server.listing(listingOf(uri) as ListingParams).catch((error: unknown) => ({ error: reason(error) }));
    const last = this.contents.get(uri.toString());
    if (last && last.request > request) return last;
    // Half-typed text has no listing. Keeping the last one spares the user a flicker at each key.
    const content: Content = "error" in listing
      ? { request, text: last?.text ?? "", pairs: [], stale: listing.error }
      : {
          request,
          text: listing.text,
          pairs: listing.blocks.map((block) => ({
            listed: new vscode.Range(block.startLine, 0, block.endLine, 0), sourceUri: block.uri, source: toRange(block.range),
          })),
        };
    this.contents.set(uri.toString(), content);
    return content;
  }

  private async refresh(uri: vscode.Uri): Promise<void> {
    const { text } = await this.fetch(uri);
    const document = openDocument(uri.toString());
    if (document?.getText() !== text) this.files.changed(uri);
    this.decorate();
  }

  private visibleListings(): vscode.TextEditor[] {
    return vscode.window.visibleTextEditors.filter(({ document }) => document.uri.scheme === scheme);
  }

  private refreshSoon(): void {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      for (const { document } of this.visibleListings()) void this.refresh(document.uri);
      this.decorate();
    }, refreshMilliseconds);
  }

  private async show(params: ListingParams): Promise<void> {
    const uri = listingUri(params);
    await this.refresh(uri);
    const viewColumn = besideSource(params.uri);
    await vscode.window.showTextDocument(uri, { viewColumn, preserveFocus: true, preview: false });
    this.decorate();
  }

  /** The pairs of a listing that the active editor's selection touches. */
  private selectedPairs(listing: vscode.TextEditor, active: vscode.TextEditor): Pair[] {
    const pairs = this.contents.get(listing.document.uri.toString())?.pairs ?? [];
    const { selection } = active;
    if (listing === active) return pairs.filter((pair) => sharesLines(pair.listed, selection));
    const uri = active.document.uri.toString();
    const onLines = pairs.filter((pair) => pair.sourceUri === uri && sharesLines(pair.source, selection));
    // Expressions nest, and those that merely pass over the line would mark most of the listing.
    const starting = onLines.filter(({ source }) => source.start.line >= selection.start.line);
    if (!selection.isEmpty) return starting;
    // Where a line has several instructions or expressions, the cursor picks one.
    const picked = innermost(starting.length > 0 ? starting.filter(({ source }) => source.contains(selection.active)) : onLines);
    if (!picked) return starting;
    return starting.length > 0 ? starting.filter(({ source }) => picked.contains(source)) : onLines.filter(({ source }) => picked.isEqual(source));
  }

  private decorate(): void {
    const active = vscode.window.activeTextEditor;
    const listings = new Map(this.visibleListings().map((listing) => [listing, active ? this.selectedPairs(listing, active) : []]));
    const selected = [...listings.values()].flat();
    for (const editor of vscode.window.visibleTextEditors) {
      const uri = editor.document.uri.toString();
      const ranges = listings.get(editor)?.map((pair) => pair.listed) ?? selected.filter((pair) => pair.sourceUri === uri).map((pair) => pair.source);
      editor.setDecorations(this.matching, merged(ranges));
      if (editor !== active && ranges[0]) editor.revealRange(ranges[0], vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
    for (const listing of listings.keys()) this.markIfStale(listing);
  }

  private markIfStale(listing: vscode.TextEditor): void {
    const stale = this.contents.get(listing.document.uri.toString())?.stale;
    // The first line in view may be partly hidden, unless it is the first of all.
    const first = listing.visibleRanges[0]?.start.line ?? 0;
    const line = first === 0 ? 0 : first + 1;
    const top = new vscode.Range(line, 0, line, 0);
    listing.setDecorations(this.faded, stale ? [new vscode.Range(0, 0, listing.document.lineCount, 0)] : []);
    listing.setDecorations(this.warning, stale ? [{ range: top, renderOptions: { before: { contentText: `Out of date: ${stale}` } } }] : []);
  }
}

/** The column to the right of a file, so that views of it neither cover it nor pile up. */
export function besideSource(uri: string): vscode.ViewColumn {
  const column = editorOf(uri)?.viewColumn;
  const columns = vscode.window.tabGroups.all.map((group) => group.viewColumn);
  return columns.find((other) => column !== undefined && other > column) ?? vscode.ViewColumn.Beside;
}
