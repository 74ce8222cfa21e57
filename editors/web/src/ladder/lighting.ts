// Lights what the user points at or has focused, at every level, and spells it out in full.
import { type Child, element } from "./dom";
import { type Cell, levels, type Moment, type Row } from "./protocol";
import { bitsOf, hexOf } from "./word";

function part(level: string, ...children: Child[]): HTMLElement {
  return element("span", `ladder-part ladder-${level}`, element("b", "", level.toUpperCase()), ...children);
}

function spell(cell: Cell): Child[] {
  const was = cell.was !== undefined && element("i", "", `was ${cell.was}`);
  return [cell.word !== undefined && bitsOf(cell.word), element("span", "", cell.word === undefined ? cell.text : `${cell.text} = ${cell.word}`), was];
}

function explainRow({ name, cells }: Row): Child[] {
  // P, R and I usually hold the same object, which is then said once.
  const parts: Child[] = [];
  for (const [index, level] of levels.entries()) {
    const cell = cells[level];
    const next = cells[levels[index + 1] ?? "p"];
    if (!cell) continue;
    const isRepeated = level !== "m" && next?.text === cell.text && next.word === undefined && next.was === cell.was;
    parts.push(part(level, ...(isRepeated ? [] : spell(cell))));
  }
  const address = cells.m?.word !== undefined && /^\d+$/.test(cells.m.place ?? "") ? `, at ${cells.m.place ?? ""}` : "";
  return [element("span", "ladder-name", name + address + (cells.i?.dead ? ", dead" : "")), ...parts];
}

function explainCode({ machines }: Moment, key: string, wordKey: string | undefined): Child[] {
  const [piton] = machines.p.code.filter((line) => line.key === key);
  const [icode, word] = [machines.i, machines.m].map(({ code }) => code.find((line) => wordKey !== undefined && line.wordKey === wordKey));
  return [
    piton && !icode && part("p", element("span", "", piton.text)),
    icode && part("i", element("span", "", icode.text)),
    word?.word !== undefined && part("m", bitsOf(word.word), element("span", "", `${hexOf(word.word)} ${word.text}`)),
  ];
}

/** Lights the item that holds an element, and returns its explanation. For no item it puts the lights out, and returns undefined. */
export function light(root: HTMLElement, moment: Moment, at: Element | null): Child[] | undefined {
  const { key, wordKey } = at?.closest<HTMLElement>("[data-key]")?.dataset ?? {};
  const row = moment.sections.flatMap(({ rows }) => rows).find((each) => each.key === key);
  const targets = Object.values(row?.cells ?? {}).map(({ pointsTo }) => pointsTo);
  for (const item of root.querySelectorAll<HTMLElement>("[data-key]")) {
    const { dataset } = item;
    const isOtherWord = wordKey !== undefined && dataset.wordKey !== undefined && dataset.wordKey !== wordKey;
    item.classList.toggle("is-lit", dataset.key === key && !isOtherWord);
    item.classList.toggle("is-target", targets.includes(dataset.key));
  }
  if (key === undefined) return undefined;
  if (row) return explainRow(row);
  const square = moment.squares.find((_, index) => key === `square ${index}`);
  return square ? [element("span", "ladder-sentence", square.detail)] : explainCode(moment, key, wordKey);
}
