// The files of the open project. Each has an editor of its own, and one of those is in front.
import type { Extension } from "@codemirror/state";
import { EditorView, type ViewUpdate } from "@codemirror/view";
import type { Command, Position } from "vscode-languageserver-protocol";
import type { State } from "../../../../vscode/src/protocol";
import { pathOf, uriOf } from "../../engine";
import { type Language, languageOf } from "../languages";
import type { Server } from "../server";
import { Signal } from "../signal";
import { part } from "../ui/dom";
import type { ProjectFile } from "../work/format";
import { Annotations } from "./annotations";
import { offsetOf, positionOf } from "./positions";
import { plainEditing, sourceEditing } from "./setup";

export interface OpenFile {
  path: string;
  uri: string;
  view: EditorView;
  /** A file that is only data has neither a language nor annotations. */
  language?: Language;
  annotations?: Annotations;
  /** What the server last said of it. */
  states: State[];
}

export function cursorOf({ view: { state } }: OpenFile): Position {
  return positionOf(state.doc, state.selection.main.head);
}

/** The state that the cursor is in or below, or else the first. Only an event file has several. */
export function stateOf(file: OpenFile): State | undefined {
  const { line } = cursorOf(file);
  return file.states.findLast(({ range }) => range.start.line <= line) ?? file.states[0];
}

export class Files {
  /** A file's text has changed, or a file has come or gone. */
  readonly edited = new Signal();
  readonly switched = new Signal();
  readonly cursorMoved = new Signal();
  /** The server has checked the file in front again. */
  readonly checked = new Signal();
  /** The user has chosen a lens or an action. */
  readonly commanded = new Signal<Command>();
  /** More extensions for the editors of source files. Add them before a project is opened. */
  readonly extensions: Extension[] = [];

  all: OpenFile[] = [];
  active?: OpenFile;

  constructor(private readonly server: Server) {
    server.client.workspace.displayFile = (uri) => {
      const file = this.withUri(uri);
      if (file) this.show(file);
      file?.view.focus();
      return Promise.resolve(file?.view ?? null);
    };
    server.status.on(({ uri, states }) => {
      const file = this.withUri(uri);
      if (!file) return;
      file.states = states;
      file.annotations?.refresh();
      if (file === this.active) this.checked.fire();
    });
    server.engine.on("refresh", () => this.active?.annotations?.refresh());
  }

  withPath(path?: string): OpenFile | undefined {
    return this.all.find((file) => file.path === path);
  }

  withUri(uri: string): OpenFile | undefined {
    return this.withPath(pathOf(uri));
  }

  texts(): ProjectFile[] {
    return this.all.map(({ path, view }) => ({ path, text: view.state.doc.toString() }));
  }

  /** Puts other files in the place of all of these. */
  replaceAll(files: ProjectFile[], open?: string): void {
    for (const file of this.all) this.close(file);
    this.all = [];
    this.update(files, open ?? files[0]?.path);
  }

  /** Brings the files to a later version of themselves. The editors keep their cursors and their history. */
  update(files: ProjectFile[], open = this.active?.path): void {
    for (const file of this.all.filter(({ path }) => !files.some((kept) => kept.path === path))) this.close(file);
    this.all = files.map((file) => this.write(file));
    this.show(this.withPath(open) ?? this.all[0]);
  }

  /** Makes a file, or changes the text of the one with its path. */
  put(file: ProjectFile): OpenFile {
    const written = this.write(file);
    if (!this.all.includes(written)) this.all.push(written);
    this.edited.fire();
    return written;
  }

  rename(file: OpenFile, path: string): void {
    this.update(this.texts().map((old) => (old.path === file.path ? { ...old, path } : old)), path);
    this.edited.fire();
  }

  remove(file: OpenFile): void {
    this.update(this.texts().filter(({ path }) => path !== file.path));
    this.edited.fire();
  }

  show(file?: OpenFile): void {
    if (!file) return;
    if (file !== this.active) {
      this.active = file;
      part("editor").replaceChildren(file.view.dom);
      file.view.dispatch({ effects: EditorView.scrollIntoView(file.view.state.selection.main.head, { y: "center" }) });
      file.annotations?.refresh();
    }
    this.switched.fire();
  }

  /** Puts the cursor at a place, and the focus there. */
  goTo(uri: string, position: Position): void {
    const file = this.withUri(uri);
    if (!file) return;
    this.show(file);
    const anchor = offsetOf(file.view.state.doc, position);
    file.view.dispatch({ selection: { anchor }, effects: EditorView.scrollIntoView(anchor, { y: "center" }) });
    file.view.focus();
  }

  private write({ path, text }: ProjectFile): OpenFile {
    const file = this.withPath(path);
    if (!file) return this.open(path, text);
    const old = file.view.state.doc.toString();
    if (old === text) return file;
    // Only the stretch that differs is replaced, so that a cursor outside it stays where it is.
    const shorter = Math.min(old.length, text.length);
    let head = 0;
    while (head < shorter && old[head] === text[head]) head++;
    let tail = 0;
    while (head + tail < shorter && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
    file.view.dispatch({ changes: { from: head, to: old.length - tail, insert: text.slice(head, text.length - tail) } });
    return file;
  }

  private open(path: string, text: string): OpenFile {
    const language = languageOf(path);
    const uri = uriOf(path);
    this.server.engine.writeFile(path, text);
    const view = new EditorView({
      doc: text,
      extensions: [
        language ? [this.extensions, sourceEditing(this.server, uri, language.id)] : [],
        plainEditing(path),
        EditorView.updateListener.of((update) => { this.follow(file, update); }),
      ],
    });
    const annotations = language && new Annotations(this.server, path, view, (command) => { this.commanded.fire(command); });
    const file: OpenFile = { path, uri, view, language, annotations, states: [] };
    return file;
  }

  private close({ path, view }: OpenFile): void {
    view.destroy();
    this.server.engine.deleteFile(path);
  }

  private follow(file: OpenFile, { docChanged, selectionSet, viewportChanged, state }: ViewUpdate): void {
    if (docChanged) {
      if (file.language) this.server.client.sync();
      else this.server.engine.writeFile(file.path, state.doc.toString());
      this.edited.fire();
    }
    if (docChanged || viewportChanged) file.annotations?.refresh();
    if (selectionSet && file === this.active) this.cursorMoved.fire();
  }
}
