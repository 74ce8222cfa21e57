// Proofs that need Z3.
import assert from "node:assert/strict";
import { test } from "node:test";
import { cases, command, heard, hears, open, shown, started, visits, write } from "./site.mjs";

const visit = visits("solver");
const sourceOf = (name) => cases("results").find((each) => each.name === `result/${name}`).source;
const z3Requests = (site) => site.requests.filter((path) => /z3-.*\.bin$/.test(path));

async function prove(page, name) {
  await write(page, `${name}.piton`, sourceOf(name));
  const { contracts } = await command(page, "piton.prove", `${name}.piton`);
  return contracts.at(-1);
}

test("Z3 is fetched when a proof first needs it, on a host that sets no headers", { timeout: 240_000 }, async (t) => {
  const { page, site } = await visit(t, { expectedErrors: /net::ERR_FAILED.*z3-.*\.bin/ });
  await write(page, "plain.piton", "(NEXT (X) () (PUSH-LOCAL X) (ADD1-NAT) (RET))\n(:contract NEXT (:takes (X (NAT 0 9))))");
  assert.equal((await command(page, "piton.prove", "plain.piton")).contracts[0].status, "proved");
  assert.deepEqual(z3Requests(site), []);

  await t.test("without a network the verdict says so", async () => {
    site.down = true;
    const verdict = await prove(page, "SWAP");
    site.down = false;
    assert.equal(verdict.status, "unknown");
    assert.match(JSON.stringify(verdict), /could not be fetched/);
  });

  await t.test("a proof in the background reaches its lens", async () => {
    await open(page, "typed.piton", sourceOf("SWAP"));
    await hears(page, "solver", /ready/);
    const { loaded, total } = (await heard(page, "solver")).findLast(({ state }) => state === "fetching");
    assert.equal(loaded, total);
    while (!/proved/i.test(await shown(page, "codeLens", "typed.piton"))) await page.waitForTimeout(100);
  });

  await t.test("Stop ends Z3's worker, and the next proof has another", async () => {
    await write(page, "stopped.piton", sourceOf("FILL"));
    const z3 = page.workers().find((worker) => /z3-[0-9a-f]+\.js/.test(worker.url()));
    const closed = z3.waitForEvent("close");
    // This worker is given the script, and never answers.
    const asked = z3.evaluate(() => new Promise((resolve) => {
      globalThis.postMessage = () => resolve();
    }));
    const ending = page.evaluate(() => {
      globalThis.stopping = new AbortController();
      return client.engine.command("piton.prove", { uri: client.uriOf("stopped.piton") }, { signal: globalThis.stopping.signal }).catch((error) => error.message);
    });
    await asked;
    await page.evaluate(() => globalThis.stopping.abort());
    assert.equal(await ending, "Stopped");
    await closed;
    assert.deepEqual(await heard(page, "restart"), []);
    assert.equal((await prove(page, "FILL")).status, "proved");
  });

  await t.test("it is kept for use offline", async () => {
    site.down = true;
    await page.reload();
    await started(page);
    assert.equal((await prove(page, "SWAP")).status, "proved");
  });
});

test("without isolation the verdict says why it is unknown", async (t) => {
  const { page, site } = await visit(t, { prepare: () => delete Navigator.prototype.serviceWorker });
  const verdict = await prove(page, "SWAP");
  assert.equal(verdict.status, "unknown");
  assert.match(JSON.stringify(verdict), /needs a page with cross-origin isolation, and this browser window allows no service worker/);
  assert.deepEqual(z3Requests(site), []);
});
