// Builds the engine's own page into a site, with the server that `make playground-site` has built.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after } from "node:test";
import { gunzipSync } from "node:zlib";
import { root, web } from "../../scripts/parts.mjs";
import { launch, visitor } from "../harness.mjs";

const enginePage = join(web, "test/engine/page");

/** Returns the folder of the site. */
export function buildSite(name, page = enginePage) {
  const out = join(root, ".cache/playground/sites", name);
  execFileSync(process.execPath, [join(web, "scripts/build.mjs"), "--keep-server", "--page", page, "--out", out], { stdio: "inherit" });
  return out;
}

/** Waits until a tab has its client, which on a first visit is after the reload. */
export async function started(page) {
  await page.waitForFunction(() => "client" in globalThis, null, { polling: 10 });
}

/** Waits for a message or an event whose JSON matches a pattern, and returns its parameters. */
export async function hears(page, method, pattern = /./) {
  const find = ([method, pattern]) => client.heard.find((message) => message.method === method && pattern.test(JSON.stringify(message)));
  const found = await page.waitForFunction(find, [method, pattern], { polling: 20, timeout: 120_000 });
  return (await found.jsonValue()).params;
}

export const open = (page, path, text) => page.evaluate((args) => client.open(...args), [path, text]);
export const edit = (page, ...args) => page.evaluate((args) => client.edit(...args), args);

export function command(page, name, path, more) {
  const run = ([name, path, more]) => client.engine.command(name, { uri: client.uriOf(path), ...more });
  return page.evaluate(run, [name, path, more]);
}

/** Returns the lenses or the inlay hints of a document, as JSON text. */
export function shown(page, what, path) {
  return page.evaluate(async ([what, path]) => {
    const range = { start: { line: 0, character: 0 }, end: { line: 10_000, character: 0 } };
    return JSON.stringify(await client.engine.request(`textDocument/${what}`, { textDocument: { uri: client.uriOf(path) }, range }));
  }, [what, path]);
}

/**
 * Builds a site and starts Chromium for the tests of one file. It returns the function that gives a test a
 * visitor whose engine has started. `prepare` is run in each page before the page's own script.
 */
export function visits(name) {
  const folder = buildSite(name);
  const browser = launch();
  after(async () => (await browser).close());
  return async (t, { prepare, ...options } = {}) => {
    const visit = await visitor(t, await browser, { folder, ...options });
    if (prepare) await visit.context.addInitScript(prepare);
    await visit.page.goto(visit.site.url, { waitUntil: "commit" });
    await started(visit.page);
    return visit;
  };
}

/** Returns a file of conformance cases. */
export function cases(name) {
  const text = gunzipSync(readFileSync(join(root, "testdata/conformance", `${name}.jsonl.gz`))).toString();
  return text.trim().split("\n").map((line) => JSON.parse(line));
}

export const write = (page, path, text) => page.evaluate((args) => client.engine.writeFile(...args), [path, text]);

/** Returns the parameters of all the messages or events of one name so far. */
export function heard(page, method) {
  return page.evaluate((method) => client.heard.filter((message) => message.method === method).map(({ params }) => params), method);
}

/** Returns the folder of a page that differs from the engine's own in its script. */
export function nextVersionOfPage() {
  const folder = join(root, ".cache/playground/next-page");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "index.html"), readFileSync(join(enginePage, "index.html")));
  writeFileSync(join(folder, "main.ts"), `import ${JSON.stringify(join(enginePage, "main.ts"))};\ndocument.title = "The next version";`);
  return folder;
}
