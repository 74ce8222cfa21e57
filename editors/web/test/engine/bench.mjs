// Measures the built site in Chromium, and compares its runs with those of the native program that is the argument.
// It exits with 1 if a figure is past its limit.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { gzipSync } from "node:zlib";
import { root } from "../../scripts/parts.mjs";
import { siteFolder } from "../../scripts/serve.mjs";
import { host, launch } from "../harness.mjs";
import { endless, startEndless, stopEndless } from "./programs.mjs";
import { buildSite, cases, command, open, started, write } from "./site.mjs";

const native = process.argv[2];

function report(what, figure, unit, limit = Infinity) {
  if (figure > limit) process.exitCode = 1;
  console.log(`${what.padEnd(64)} ${figure.toFixed(1).padStart(7)} ${unit}${figure > limit ? `, past the limit of ${limit}` : ""}`);
}

const median = (figures) => figures.toSorted((a, b) => a - b)[figures.length >> 1];

async function timed(work) {
  const start = performance.now();
  const result = await work();
  return { result, time: performance.now() - start };
}

function measureSize() {
  const paths = readdirSync(siteFolder, { recursive: true }).map((name) => join(siteFolder, name)).filter((path) => statSync(path).isFile());
  const megabytes = (chosen) => chosen.reduce((sum, path) => sum + gzipSync(readFileSync(path)).length, 0) / 1e6;
  const isZ3 = (path) => basename(path).startsWith("z3-");
  report("The site without Z3, gzipped", megabytes(paths.filter((path) => !isZ3(path))), "MB", 7.5);
  report("Z3, gzipped", megabytes(paths.filter(isZ3)), "MB");
}

/** Opens the real page as a new visitor, and times that until it says how many problems its program has. */
async function measureFirstVisit(browser, site) {
  const times = [];
  for (let trial = 0; trial < 5; trial++) {
    const page = await browser.newPage();
    const { time } = await timed(async () => {
      await page.goto(site.url, { waitUntil: "commit" });
      await page.waitForFunction(() => document.querySelector("#problems:not([hidden])")?.textContent.includes("problem"));
    });
    times.push(time);
    await page.close();
  }
  report("From a first visit to the first diagnostics", median(times), "ms", 3000);
}

/** Returns files of 1,000 lines. In each, line 501 starts with `right`, and `wrong` in its place is a mistake. */
function longFiles() {
  const lines = (each) => Array.from({ length: 200 }, (_, i) => each(i)).join("\n");
  const scheme = `${lines((i) => `(define (f${i} x)\n  (if (< x ${i})\n      (+ x 1)\n      (f${i} (- x 1))))\n`)}(f0 1)`;
  return [
    { path: "long.piton", text: lines((i) => `(F${i} (X) ()\n  (PUSH-LOCAL X)\n  (ADD1-NAT)\n  (RET))\n`), right: "  (PUSH-LOCAL X", wrong: "  (PUSH-LOCAL Y" },
    { path: "long.prescheme", text: scheme, right: "  (if (< x", wrong: "  (if (< y" },
    { path: "long.vlisp", text: scheme, right: "  (if (< x", wrong: "  (if (< y" },
  ];
}

/** Makes and mends the mistake, and returns the median time from a keystroke to its diagnostics. */
async function type(page, file) {
  return median(await page.evaluate(async ({ path, right, wrong }) => {
    const times = [];
    for (let i = 0; i < 30; i++) {
      await new Promise((resolve) => setTimeout(resolve, 50));
      const start = performance.now();
      const found = await client.edit(path, 501, right.length, i % 2 ? right : wrong);
      times.push(performance.now() - start);
      if (found.some((diagnostic) => diagnostic.range.start.line === 501) === (i % 2 === 1)) throw new Error(`wrong diagnostics in ${path}`);
    }
    return times;
  }, file));
}

async function measureTyping(page) {
  const files = longFiles();
  for (const file of files) {
    await open(page, file.path, file.text);
    report(`A keystroke in 1,000 lines of ${file.path}`, await type(page, file), "ms", 50);
  }
  for (const work of endless) {
    await startEndless(page, work);
    report(`A keystroke in long.piton, during ${work.name} of ${work.path}`, await type(page, files[0]), "ms", 50);
    report("  and Stop", (await timed(() => stopEndless(page))).time, "ms");
  }
  await write(page, "sort.piton", cases("results").find(({ name }) => name === "result/SORT").source);
  const proof = command(page, "piton.prove", "sort.piton");
  report("A keystroke in long.piton, during piton.prove of a sort", await type(page, files[0]), "ms", 50);
  assert.equal((await proof).contracts.at(-1).status, "proved");
}

async function measureRuns(page) {
  const piton = ["fib", "lfsr", "big-fib", "sort", "sieve", "jump-table"].map((name) => `${name}.piton`);
  const scheme = ["fib", "queens", "merge-sort", "generators", "tables"].map((name) => `scheme/${name}.scm`);
  const runs = [...piton, ...scheme, "scheme/fib-stack.prescheme"].map((path) => ["run", path]);
  for (const [name, path] of [...runs, ["emulate", "fib.piton"]]) {
    const file = join(root, "bench", path);
    await write(page, path, readFileSync(file, "utf8"));
    const ratios = [];
    for (let trial = 0; trial < 3; trial++) {
      const outside = await timed(() => execFileSync(native, [name, "--json", "--max-steps=0", file], { maxBuffer: 1 << 26 }));
      const inside = await timed(() => command(page, `piton.${name}`, path, { maxSteps: 0 }));
      // An editor's run of Scheme takes a few more steps, to show the values of expressions.
      const gist = ({ answer, output, data }) => ({ answer, output, data });
      assert.deepEqual(gist(inside.result), gist(JSON.parse(outside.result)));
      ratios.push(inside.time / outside.time);
    }
    report(`${name} ${path}`, median(ratios), "times the native time", 8);
  }
}

measureSize();
const site = await host();
const browser = await launch();
try {
  await measureFirstVisit(browser, site);
  site.folder = buildSite("bench");
  const page = await browser.newPage();
  await page.goto(site.url, { waitUntil: "commit" });
  await started(page);
  await measureTyping(page);
  await measureRuns(page);
} finally {
  await browser.close();
  site.close();
}
