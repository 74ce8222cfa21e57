// What the page's tests do as a user would.
import { after, before } from "node:test";
import { deflateSync } from "node:zlib";
import { launch, visitor } from "../harness.mjs";

/** The fragment of a link, made here by the manual's description and not by the page's own code. */
export function fragmentOf(json) {
  return `#v1=${deflateSync(typeof json === "string" ? json : JSON.stringify(json)).toString("base64url")}`;
}

export function projectOf(files, more = {}) {
  return { version: 1, name: "Test", files: Object.entries(files).map(([path, text]) => ({ path, text })), ...more };
}

/** Returns the function that opens the page for a new visitor. One browser serves a whole file of tests. */
export function visits() {
  let browser;
  before(async () => { browser = await launch(); });
  after(() => browser.close());
  return async (t, options = {}) => {
    const { context, page, site } = await visitor(t, browser, { viewport: { width: 1280, height: 900 }, ...options });
    context.setDefaultTimeout(Number(process.env.PATIENCE ?? 60_000));
    await page.goto(site.url);
    await page.locator(".lenses").first().waitFor();
    return { context, site, user: new User(page) };
  };
}

export class User {
  opened = 0;

  /** @param {import("playwright-core").Page} page */
  constructor(page) {
    this.page = page;
  }

  sees(selector, hasText) {
    return this.page.locator(selector, { hasText }).first().waitFor();
  }

  seesNo(selector, hasText) {
    return this.page.locator(selector, { hasText }).first().waitFor({ state: "detached" });
  }

  follow(fragment) {
    return this.page.evaluate((hash) => { globalThis.location.hash = hash; }, fragment);
  }

  /** Opens some files as a project, by way of a link. */
  async open(files, more) {
    const name = `Test ${++this.opened}`;
    await this.follow(fragmentOf(projectOf(files, { name, ...more })));
    await this.sees("#project-name", name);
  }

  press(name, within = "body") {
    return this.page.locator(within).getByRole("button", { name, exact: true }).first().click();
  }

  async choose(menu, name) {
    await this.page.click(menu);
    await this.page.getByRole("menuitem", { name }).first().click();
  }

  async keys(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Puts the cursor at a line and a column, which count from 1. */
  async goTo(line, column = 1) {
    await this.page.focus("#editor .cm-content");
    await this.keys("Control+Home", ...Array(line - 1).fill("ArrowDown"), ...Array(column - 1).fill("ArrowRight"));
  }

  async insertAtTop(text) {
    await this.goTo(1);
    await this.page.keyboard.insertText(text);
  }

  /** The text in the editor, without its hints. */
  text() {
    return this.page.$$eval("#editor .cm-line", (lines) => lines.map((line) => {
      const copy = line.cloneNode(true);
      for (const hint of copy.querySelectorAll(".hint")) hint.remove();
      return copy.textContent;
    }).join("\n"));
  }

  tabs() {
    return this.page.locator("#file-tabs button").allTextContents();
  }

  async drop(name, content) {
    const dataTransfer = await this.page.evaluateHandle(([name, base64]) => {
      const transfer = new globalThis.DataTransfer();
      transfer.items.add(new File([Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))], name));
      return transfer;
    }, [name, Buffer.from(content).toString("base64")]);
    await this.page.dispatchEvent("#editor .cm-content", "drop", { dataTransfer });
  }
}
