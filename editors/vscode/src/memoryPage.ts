// Draws the memory map and the heap as pages without scripts. Their colours are the theme's, in memory-map.css.
import type { Region, Size } from "./protocol";

export interface Page {
  title: string;
  /** The stylesheet's address, and the source that the content security policy allows for it. */
  stylesheet: string;
  styleSource: string;
}

/** A segment with more regions than this shows its largest. */
const maxRows = 200;

const systemNames: Record<string, string> = { CSTK: "control stack", TSTK: "temporary stack" };

function escape(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A stack may be declared far larger than a JavaScript number can hold. */
function count(n: number): string {
  if (Number.isSafeInteger(n)) return n.toLocaleString("en-US");
  return Number.isFinite(n) ? `about ${n.toExponential(2)}` : "over 1e308";
}

function words(n: number): string {
  return `${count(n)} ${n === 1 ? "word" : "words"}`;
}

function percent(part: number, whole: number): number {
  return whole > 0 ? 100 * (Math.min(part, Number.MAX_VALUE) / Math.min(whole, Number.MAX_VALUE)) : 0;
}

function block(kind: string, x: number, width: number, tip: string): string {
  return `<rect class="${kind}" x="${x.toFixed(3)}%" width="${width.toFixed(3)}%" height="100%"><title>${escape(tip)}</title></rect>`;
}

interface Segment {
  kind: string;
  heading: string;
  words: number;
  regions: Region[];
}

/** All of memory in one strip, to scale but for a least width that keeps each segment in sight. */
function overview(segments: Segment[], start: number, total: number): string {
  const widths = segments.map((segment) => Math.max(percent(segment.words, total - start), 1));
  const sum = widths.reduce((a, b) => a + b, 0);
  let x = 0;
  const blocks = segments.map((segment, i) => {
    const width = percent(widths[i] ?? 0, sum);
    x += width;
    return block(segment.kind, x - width, width, `${segment.heading}: ${words(segment.words)}`);
  });
  return `<svg class="overview" role="img" aria-label="The segments of memory">${blocks.join("")}</svg>
<p class="axis"><span>address ${count(start)}</span><span>${count(total - 1)}</span></p>`;
}

/** A row for each region, with a bar that shows where it lies in its segment. */
function section({ kind, heading, words: size, regions }: Segment, numberClass: string): string {
  const start = regions[0]?.address ?? 0;
  const shown = new Set(regions.toSorted((a, b) => b.words - a.words).slice(0, maxRows));
  const rows = regions.filter((region) => shown.has(region)).map((region) => {
    const width = Math.max(percent(region.words, size), 1);
    const bar = block(kind, Math.min(percent(region.address - start, size), 100 - width), width, words(region.words));
    const note = kind === "system" ? systemNames[region.name] : undefined;
    return `<tr><td class="name">${escape(region.name)}${note ? ` <small>${note}</small>` : ""}</td>` +
      `<td class="number">${count(region.address)}</td><td class="number">${count(region.words)}</td><td><svg class="bar">${bar}</svg></td></tr>`;
  });
  if (regions.length > maxRows) rows.push(`<tr><td colspan="4"><small>and ${count(regions.length - maxRows)} smaller</small></td></tr>`);
  return `<h2><span class="swatch ${kind}"></span>${heading} <small>${words(size)}</small></h2>
<table><tr><th class="name">Name</th><th class="${numberClass}">Address</th><th class="${numberClass}">Words</th><th>Place in the segment</th></tr>
${rows.join("\n")}</table>`;
}

function map(size: Size): string {
  const segments = [
    { kind: "code", heading: "Programs", words: size.code, regions: size.programs },
    { kind: "data", heading: "Data", words: size.data, regions: size.areas },
    { kind: "system", heading: "Stacks", words: size.system, regions: size.systemAreas },
  ].filter((segment) => segment.words > 0).sort((a, b) => (a.regions[0]?.address ?? 0) - (b.regions[0]?.address ?? 0));
  const start = size.loadAddress ?? 0;
  const highest = size.highestLoadAddress === undefined ? "" : `. On FM9001, the highest load address that fits is ${size.highestLoadAddress}`;
  const below = start > 0 ? ` (counting the ${words(start)} below the load address)` : "";
  const verdict = size.loadable ? "loadable" : '<strong class="warning">not loadable</strong>: an address must fit in a word';
  // The columns are equally wide in every table, and an address near 2^32 has to fit.
  const numberClass = size.total < 1_000_000 ? "number" : "number long";
  const sections = segments.map((segment) => section(segment, numberClass));
  return `<p class="summary">${words(size.total)}${below}, ${verdict}${highest}</p>${overview(segments, start, size.total)}${sections.join("\n")}`;
}

/** The page for a size. With a problem, the size is that of an earlier version, if there was one. */
export function memoryPage(page: Page, size?: Size, problem?: string): string {
  return pageAround(page, size ? map(size) : "", problem);
}

/** The page for the server's picture of a heap. */
export function heapPage(page: Page, svg: string, problem?: string): string {
  return pageAround(page, `<figure>${svg}<figcaption>Each drop is a collection. Point at its dot for the figures.</figcaption></figure>`, problem);
}

function pageAround({ title, stylesheet, styleSource }: Page, html: string, problem?: string): string {
  return `<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${escape(styleSource)}">
<link rel="stylesheet" href="${escape(stylesheet)}"><title>${escape(title)}</title></head>
<body><h1>${escape(title)}</h1>
${problem ? `<p class="warning">${escape(problem)}</p>` : ""}
<main class="${problem ? "stale" : ""}">${html}</main></body></html>`;
}
