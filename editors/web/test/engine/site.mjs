// Builds the engine's own page into a site, with the server that `make playground-site` has built.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { root, web } from "../../scripts/parts.mjs";

export const enginePage = join(web, "test/engine/page");

/** Returns the folder of the site. */
export function buildSite(name, page = enginePage) {
  const out = join(root, ".cache/playground/sites", name);
  execFileSync(process.execPath, [join(web, "scripts/build.mjs"), "--keep-server", "--page", page, "--out", out], { stdio: "inherit" });
  return out;
}

/** Waits until a tab has its client, which on a first visit is after the reload. */
export async function started(page) {
  await page.waitForFunction(() => "client" in globalThis);
}

/** Waits for a message or an event whose JSON matches a pattern, and returns its parameters. */
export async function hears(page, method, pattern = /./) {
  const find = ([method, pattern]) => globalThis.client.heard.find((message) => message.method === method && pattern.test(JSON.stringify(message)));
  const found = await page.waitForFunction(find, [method, pattern], { polling: 20, timeout: 120_000 });
  return (await found.jsonValue()).params;
}

export const open = (page, path, text) => page.evaluate((args) => globalThis.client.open(...args), [path, text]);
export const edit = (page, ...args) => page.evaluate((args) => globalThis.client.edit(...args), args);

export function command(page, name, path, more) {
  const run = ([name, path, more]) => globalThis.client.engine.command(name, { uri: globalThis.client.uriOf(path), ...more });
  return page.evaluate(run, [name, path, more]);
}

/** Returns the lenses or the inlay hints of a document, as JSON text. */
export function shown(page, what, path) {
  return page.evaluate(async ([what, path]) => {
    const range = { start: { line: 0, character: 0 }, end: { line: 10_000, character: 0 } };
    return JSON.stringify(await globalThis.client.engine.request(`textDocument/${what}`, { textDocument: { uri: globalThis.client.uriOf(path) }, range }));
  }, [what, path]);
}
