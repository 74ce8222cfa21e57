// Draws the registers, the stacks and the data. A row is one place, so a value stands beside itself at every level.
import { button, element } from "./dom";
import { type Cell, type Level, levels, type More, type Row, type Section } from "./protocol";
import { bitsOf, hexOf } from "./word";

function drawValue({ text, word }: Cell): HTMLElement {
  if (word !== undefined) {
    // The stylesheet chooses among these forms by the room that there is.
    return element("span", "ladder-value", bitsOf(word), element("span", "ladder-hex", hexOf(word)), element("span", "ladder-decimal", String(word)));
  }
  // An address that does not fit gives up its tag and then its name. Its offset is the part that changes.
  const [, tag, name, offset] = /^(\(\S+)( \(.+)( \. \d+\)\))$/.exec(text) ?? [];
  if (offset === undefined) return element("span", "ladder-value", text);
  return element("span", "ladder-value is-address", element("span", "ladder-tag", tag), element("span", "ladder-area", name), offset);
}

function drawCell(level: Level, cell: Cell | undefined): HTMLElement {
  if (!cell) return element("div", `ladder-cell ladder-${level} is-absent`);
  return element("div", `ladder-cell ladder-${level} ${cell.dead ? "is-dead" : ""} ${cell.was === undefined ? "" : "is-changed"}`,
    element("span", "ladder-place", ...(cell.pointers ? [element("span", "ladder-pointer", cell.pointers.join(" "))] : [cell.place])),
    drawValue(cell));
}

function drawRow(row: Row, above: Row | undefined): HTMLElement[] {
  const startsGroup = above !== undefined && above.group !== row.group && row.caption === undefined;
  const drawn = element("div", `ladder-columns ladder-row ${startsGroup ? "starts-group" : ""}`, ...levels.map((level) => drawCell(level, row.cells[level])));
  drawn.dataset.key = row.key;
  drawn.tabIndex = -1;
  if (row.caption === undefined) return [drawn];
  return [element("div", "ladder-columns ladder-caption", element("span", "", row.caption)), drawn];
}

export function hasChanges({ rows }: Section): boolean {
  return rows.some(({ cells }) => Object.values(cells).some(({ was }) => was !== undefined));
}

export function drawRows({ rows }: Section): HTMLElement[] {
  return rows.flatMap((row, i) => drawRow(row, rows[i - 1]));
}

/** Buttons that move a section's window, or let it follow the run again. */
export function drawPaging({ before, after }: Section, isMoved: boolean, show: (window?: number) => void): HTMLElement[] {
  const named = (name: string, made: HTMLElement): HTMLElement => {
    made.dataset.control = name;
    return made;
  };
  const pager = (more: More | undefined, side: string): HTMLElement[] =>
    more ? [named(side, button("ladder-more", `Show the cells ${side}`, () => { show(more.window); }, `${more.count.toLocaleString("en")} ${side}`))] : [];
  const follow = named("follow", button("ladder-more", "Show the cells that the run is using", () => { show(); }, "follow the run"));
  return [...pager(before, "above"), ...pager(after, "below"), ...(isMoved ? [follow] : [])];
}
