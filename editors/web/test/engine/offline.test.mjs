// The service worker: use offline, and new versions of the site.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { buildSite, command, heard, hears, nextVersionOfPage, started, visits, write } from "./site.mjs";

const visit = visits("offline");

const versionOf = (page) => page.getAttribute("meta[name=site-version]", "content");

/** Waits until the caches are those of just these versions, each with its index.html. */
async function stored(page, versions) {
  const whole = () => page.evaluate(async () => Promise.all((await caches.keys()).map(async (cacheName) => {
    return await caches.match("index.html", { cacheName }) ? cacheName.split(" ").pop() : "unfinished";
  })));
  while ((await whole()).join() !== versions.join()) await page.waitForTimeout(50);
}

async function reloadAndRun(page) {
  await page.reload();
  await started(page);
  await write(page, "sum.vlisp", "(+ 40 2)");
  assert.equal((await command(page, "piton.run", "sum.vlisp")).answer, "42");
}

test("after one visit the site works offline, having fetched the server once", { timeout: 60_000 }, async (t) => {
  const { page, context, site } = await visit(t);
  await stored(page, [await versionOf(page)]);
  assert.equal(site.requests.filter((path) => path.endsWith(".bin")).length, 1);
  site.down = true;
  await context.setOffline(true);
  await reloadAndRun(page);
  assert.equal(await page.evaluate(() => crossOriginIsolated), true);
  assert.deepEqual(await heard(page, "update"), []);
});

test("a new version arrives whole or not at all", { timeout: 120_000 }, async (t) => {
  const { page, site } = await visit(t);
  const old = await versionOf(page);
  await stored(page, [old]);

  const folder = buildSite("offline-next", nextVersionOfPage());
  const script = join(folder, "assets", readdirSync(join(folder, "assets")).find((name) => name.startsWith("main-")));
  const whole = readFileSync(script);

  // An upload that is under way: the new service worker is there, but the page's script is cut short.
  writeFileSync(script, whole.subarray(0, 100));
  site.folder = folder;
  const state = await page.evaluate(async () => {
    const { installing } = await (await navigator.serviceWorker.ready).update();
    await new Promise((resolve) => installing.addEventListener("statechange", resolve));
    return installing.state;
  });
  assert.equal(state, "redundant");
  await reloadAndRun(page);
  assert.equal(await versionOf(page), old);

  writeFileSync(script, whole);
  await reloadAndRun(page);
  await hears(page, "update");
  assert.equal(site.requests.filter((path) => path.endsWith(".bin")).length, 1, "the server has not changed");

  // The page that is open still gets its own script, which the host no longer has.
  assert.equal(await page.evaluate(async () => (await fetch(document.scripts[0].src)).status), 200);

  site.down = true;
  await reloadAndRun(page);
  assert.equal(await page.title(), "The next version");
  await stored(page, [await versionOf(page)]);
});
