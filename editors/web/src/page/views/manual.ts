// The manual, from the Markdown in docs. A sample in it opens with a click.
import DOMPurify from "dompurify";
import { Marked, type Tokens } from "marked";
import { examples, manualAddress } from "../content";
import { Signal } from "../signal";
import { button, element, part } from "../ui/dom";
import type { Side } from "../ui/side";
import type { Project } from "../work/format";
import { Samples } from "./samples";

/** These come first in the list of pages. The rest follow by their titles. */
const firstPages = ["playground.md", "tutorial.md"];

/** The name by which a link leads to a heading, as on GitHub. */
function slugOf(heading: string): string {
  return heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");
}

function titleOf(markdown: string): string {
  return /^# (.*)/.exec(markdown)?.[1] ?? "";
}

function colourLines(code: Element, fence: string): void {
  const classes: Record<string, string> = fence.startsWith("diff") ? { "+": "added", "-": "removed" } : { $: "typed" };
  code.replaceChildren(...code.textContent.split(/(?<=\n)/).map((line) => element("span", classes[line.charAt(0)] ?? "", line)));
}

export class Manual {
  readonly sampleChosen = new Signal<Project>();
  readonly exampleChosen = new Signal<string>();
  private pages?: Map<string, string>;
  private current?: string;
  private readonly list = part("manual-pages") as HTMLSelectElement;
  private readonly article = part("manual-text");

  constructor(private readonly side: Side) {
    this.list.addEventListener("change", () => void this.open(this.list.value));
    side.changed.on(() => {
      if (side.current === "manual" && this.current === undefined) void this.open("playground.md");
    });
  }

  async open(page: string, anchor?: string): Promise<void> {
    const isShown = page === this.current && this.pages !== undefined;
    this.current = page;
    this.side.reveal("manual");
    try {
      this.pages ??= await this.load();
    } catch {
      this.current = undefined;
      this.article.replaceChildren(element("p", "", "The manual could not be fetched. Check the connection, and choose it again."));
      return;
    }
    if (!isShown) this.draw(page, this.pages.get(page) ?? "");
    const headings = [...this.article.querySelectorAll<HTMLElement>("h1, h2, h3, h4")];
    const heading = headings.find(({ textContent }) => slugOf(textContent) === anchor);
    if (heading) this.article.scrollTop = heading.offsetTop - 8;
  }

  private async load(): Promise<Map<string, string>> {
    const response = await fetch(manualAddress);
    const pages = new Map(Object.entries(await response.json() as Record<string, string>));
    const title = (page: string): string => titleOf(pages.get(page) ?? "");
    const order = new Set([...firstPages, ...[...pages.keys()].sort((a, b) => title(a).localeCompare(title(b)))]);
    this.list.replaceChildren(...[...order].map((page) => new Option(title(page), page)));
    return pages;
  }

  private draw(page: string, markdown: string): void {
    const blocks: Tokens.Code[] = [];
    const html = new Marked({
      walkTokens(token) {
        if (token.type === "code") blocks.push(token as Tokens.Code);
      },
      // The screenshots would add a megabyte to the site, so their descriptions stand in for them.
      renderer: { image: ({ text }) => element("small", "", `Screenshot left out: ${text}`).outerHTML },
    }).parse(markdown, { async: false });
    const content = DOMPurify.sanitize(html, { RETURN_DOM_FRAGMENT: true }) ?? new DocumentFragment();
    const samples = new Samples(page);
    for (const [i, code] of content.querySelectorAll("pre > code").entries()) {
      const { lang = "", text = "" } = blocks[i] ?? {};
      colourLines(code, lang);
      const sample = samples.next(lang, text);
      if (!sample) continue;
      const open = (): void => { this.sampleChosen.fire({ name: `${titleOf(markdown)}: ${sample.open}`, ...sample }); };
      code.parentElement?.before(element("div", "sample-bar", sample.open, button("", `Open ${sample.open} as it stands here`, open, "Open in the editor")));
    }
    for (const link of content.querySelectorAll("a")) this.redirect(link, page);
    this.list.value = page;
    this.article.replaceChildren(content);
    this.article.scrollTop = 0;
  }

  /** A link stays inside the page where it can. One into the source code leads nowhere here, so it becomes text. */
  private redirect(link: HTMLAnchorElement, page: string): void {
    const address = link.getAttribute("href") ?? "";
    if (/^https?:/.test(address)) {
      Object.assign(link, { target: "_blank", rel: "noreferrer" });
      return;
    }
    const [path = "", anchor] = address.split("#");
    const example = path.replace("../examples/", "");
    const follow = (): void => {
      if (Object.hasOwn(examples, example)) this.exampleChosen.fire(example);
      else void this.open(path || page, anchor);
      this.article.focus({ preventScroll: true });
    };
    const leadsSomewhere = Object.hasOwn(examples, example) || this.pages?.has(path || page);
    link.replaceWith(leadsSomewhere ? button("link", "", follow, ...link.childNodes) : element("span", "", ...link.childNodes));
  }
}
