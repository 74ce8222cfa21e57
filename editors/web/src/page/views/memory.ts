// Where the program lies in memory. The map and the heap's picture are those of VS Code.
import DOMPurify from "dompurify";
import mapStyle from "../../../../vscode/media/memory-map.css" with { type: "text" };
import { heapPage, memoryPage, type Page } from "../../../../vscode/src/memoryPage";
import type { Improper, NoImage, Size, TemplateSizes } from "../../../../vscode/src/protocol";
import { messageOf } from "../../engine";
import { type Files, stateOf } from "../editor/files";
import type { Server } from "../server";
import { debounced } from "../signal";
import { button, element, part } from "../ui/dom";
import type { Side } from "../ui/side";

const mostTemplates = 200;

function pageCalled(title: string): Page {
  return { title, stylesheet: "", styleSource: "" };
}

export class Memory {
  /** A shadow root keeps the map's styles and the page's apart. */
  private readonly root = part("memory").attachShadow({ mode: "open" });
  private heap?: { uri: string; svg: string; result?: number };
  private request = 0;

  constructor(private readonly server: Server, private readonly files: Files, private readonly side: Side) {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(`${mapStyle} th.number { width: 18%; } h1 { margin-top: 0; font-size: 1.2em; }
      button { all: unset; color: var(--accent); cursor: pointer; } button:focus-visible { outline: 2px solid; }`);
    this.root.adoptedStyleSheets = [sheet];
    const refreshSoon = debounced(150, () => void this.refresh());
    for (const signal of [files.checked, files.switched, server.staleness]) signal.on(refreshSoon);
    side.changed.on(() => void this.refresh());
    server.engine.on("restart", () => { this.heap = undefined; });
  }

  /** The picture stands in place of the sizes until its result goes stale. */
  showHeap(uri: string, svg: string, result?: number): void {
    this.heap = { uri, svg, result };
    this.side.reveal("memory");
  }

  private draw(html: string): void {
    this.root.replaceChildren(DOMPurify.sanitize(html, { RETURN_DOM_FRAGMENT: true, FORBID_TAGS: ["a", "img", "image", "style"] }) ?? "");
  }

  private async refresh(): Promise<void> {
    const request = ++this.request;
    const file = this.files.active;
    if (!file || this.side.current !== "memory") return;
    if (this.heap?.uri === file.uri && !this.server.isStale(this.heap.result)) {
      this.draw(heapPage(pageCalled(`The heap of ${file.path}`), this.heap.svg));
      return;
    }
    await this.server.sync();
    const size = await this.server.engine.command<Size | TemplateSizes | NoImage | Improper>("piton.size", { uri: file.uri, state: stateOf(file)?.name })
      .catch((error: unknown) => ({ refusal: messageOf(error) }));
    if (request !== this.request) return;
    const page = pageCalled(file.path);
    if ("refusal" in size) this.draw(memoryPage(page, undefined, `There is no memory map: ${size.refusal}`));
    else if ("proper" in size) this.draw(memoryPage(page, undefined, "The file has errors, so it has no memory map."));
    else if ("templates" in size) this.drawTemplates(file.path, file.uri, size);
    else this.draw(memoryPage(page, size));
  }

  private drawTemplates(path: string, uri: string, { total, templates }: TemplateSizes): void {
    const ownAndLargestFirst = templates.toSorted((a, b) => Number(!a.line) - Number(!b.line) || b.words - a.words);
    const rows = ownAndLargestFirst.slice(0, mostTemplates).map(({ name, words, line }) => element("tr", "",
      element("td", "", name),
      element("td", "number", words.toLocaleString("en-US")),
      element("td", "", line ? button("", "", () => { this.files.goTo(uri, { line: line - 1, character: 0 }); }, `line ${line}`) : "the library")));
    const head = element("tr", "", element("th", "", "Procedure"), element("th", "number", "Words"), element("th", "", "Defined in"));
    this.root.replaceChildren(element("h1", "", path), element("p", "summary", `${total.toLocaleString("en-US")} words`), element("table", "", head, ...rows));
  }
}
