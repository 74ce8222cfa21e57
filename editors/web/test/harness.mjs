// Opens a built site in Chromium. It is served under a sub-path, by a server that sets no headers.
// A console error, an uncaught exception or a request to anywhere else fails the test.
import assert from "node:assert/strict";
import { once } from "node:events";
import { createServer } from "node:http";
import { chromium } from "playwright-core";
import { fileHandler, siteFolder } from "../scripts/serve.mjs";

const base = "/courses/cs 101/playground/";

/** Starts Debian's Chromium, or the one that CHROMIUM names. Share it between tests, and close it in `after`. */
export function launch() {
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
    // A request to the outside is seen by the test, and goes nowhere.
    args: ["--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
}

/**
 * @typedef {object} Host
 * @property {string} url the site's address
 * @property {string} folder what is served. Change it to publish another version
 * @property {boolean} down whether each request is cut off
 * @property {string[]} requests the paths that have been asked for
 * @property {() => void} close
 */

/**
 * @param {string} folder
 * @returns {Promise<Host>}
 */
export async function host(folder = siteFolder) {
  const server = createServer((request, response) => {
    site.requests.push(request.url);
    if (site.down) response.destroy();
    else fileHandler(site.folder, base)(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  const site = { url: new URL(base, `http://127.0.0.1:${server.address().port}`).href, folder, down: false, requests: [], close };
  return site;
}

/**
 * Makes a visitor who has never seen the site, with one blank tab: go on with `page.goto(site.url)`. A first
 * visit reloads itself once, so then wait for something that the page shows. `context.newPage()` opens a second tab.
 *
 * @param {import("node:test").TestContext} t
 * @param {import("playwright-core").Browser} browser
 * @param {{folder?: string, expectedErrors?: RegExp} & import("playwright-core").BrowserContextOptions} options
 */
export async function visitor(t, browser, { folder, expectedErrors, ...contextOptions } = {}) {
  const site = await host(folder);
  const context = await browser.newContext(contextOptions);
  const problems = [];
  context.on("console", (message) => {
    if (message.type() === "error") problems.push(`console: ${message.text()} (${message.location().url})`);
  });
  context.on("weberror", (error) => problems.push(`uncaught: ${error.error().stack}`));
  const outside = [];
  context.on("request", (request) => {
    if (!request.url().startsWith(site.url) && !/^(data|blob):/.test(request.url())) outside.push(request.url());
  });
  t.after(async () => {
    const unexpected = problems.filter((problem) => !expectedErrors?.test(problem));
    await context.close();
    site.close();
    assert.deepEqual(unexpected, []);
    assert.deepEqual(outside, []);
  });
  return { site, context, page: await context.newPage() };
}
