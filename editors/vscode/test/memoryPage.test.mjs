import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { transformSync } from "esbuild";
import { extension } from "../scripts/paths.mjs";

const { code } = transformSync(readFileSync(path.join(extension, "src/memoryPage.ts"), "utf8"), { loader: "ts" });
const { memoryPage } = await import(`data:text/javascript,${encodeURIComponent(code)}`);

const page = { title: "a.piton", stylesheet: "map.css", styleSource: "https:" };
const region = (name, address, words) => ({ name, address, words });
const size = (changes) => ({
  code: 10, data: 0, system: 30, total: 40, loadable: true,
  programs: [region("MAIN", 0, 4), region("HELPER", 4, 6)], areas: [], systemAreas: [region("CSTK", 10, 30)], ...changes,
});

test("the memory map is drawn to scale, without its empty segments", () => {
  const html = memoryPage(page, size());
  assert.match(html, /class="system" x="25.000%" width="75.000%"/);
  assert.match(html, /HELPER.*x="40.000%" width="60.000%"/);
  assert.doesNotMatch(html, /Data/);
});

test("the memory map explains a total that has a load address in it, and makes room for long addresses", () => {
  const html = memoryPage(page, size({ loadAddress: 4e9, total: 4e9 + 40 }));
  assert.match(html, /4,000,000,040 words \(counting the 4,000,000,000 words below the load address\)/);
  assert.match(html, /class="number long">Address/);
});

test("names stay text in the memory map, which allows no scripts", () => {
  const name = '<b>A&"B"</b>';
  const html = memoryPage({ ...page, title: name }, size({ programs: [region(name, 0, 10)] }), name);
  assert.doesNotMatch(html, /<b>/);
  assert.equal(html.split("&#60;b&#62;A&#38;&#34;B&#34;").length - 1, 4);
  assert.match(html, /content="default-src 'none'; style-src https:"/);
});

test("the memory map copes with vast stacks and thousands of programs", () => {
  const programs = Array.from({ length: 5000 }, (_, i) => region(`P${i}`, i, 1));
  const systemAreas = [region("CSTK", 5000, 2 ** 80), region("TSTK", 2 ** 80, Infinity), region("LAST", Infinity, 1)];
  const html = memoryPage(page, size({ programs, code: 5000, systemAreas, system: Infinity, total: Infinity, loadable: false }));
  assert.doesNotMatch(html, /NaN|Infinity/);
  assert.match(html, /not loadable[^]*and 4,800 smaller[^]*about 1.21e\+24/);
});
