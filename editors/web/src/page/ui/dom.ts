export { button, type Child, element } from "../../ladder/dom";

/** Returns one of the elements of index.html. */
export function part(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`index.html has no #${id}`);
  return found;
}

export function onClick(id: string, action: (target: HTMLElement) => unknown): void {
  const target = part(id);
  target.addEventListener("click", () => action(target));
}

/** Spells a shortcut such as "Mod-Enter" as this keyboard does. */
export function keyName(key: string): string {
  return key.replace("Mod", /Mac|iP/.test(navigator.userAgent) ? "⌘" : "Ctrl").replaceAll("-", "+");
}

/** Returns the neighbour that a key leads to from the focused item, in a list that wraps round. */
export function neighbour(items: HTMLElement[], key: string, [back, forward]: [string, string]): HTMLElement | undefined {
  const at = items.findIndex((item) => item === document.activeElement);
  const to = { [back]: at - 1, [forward]: (at + 1) % items.length, Home: 0, End: -1 }[key];
  return to === undefined ? undefined : items.at(to);
}

/** Lets the arrow keys choose among the tabs of a list. */
export function addTabKeys(list: HTMLElement): void {
  list.addEventListener("keydown", (event) => {
    const next = neighbour([...list.querySelectorAll<HTMLElement>("[role=tab]:not([hidden])")], event.key, ["ArrowLeft", "ArrowRight"]);
    if (!next) return;
    event.preventDefault();
    next.click();
    list.querySelector<HTMLElement>("[aria-selected=true]")?.focus();
  });
}

export function markTab(tab: HTMLElement, isSelected: boolean): void {
  Object.assign(tab, { role: "tab", ariaSelected: String(isSelected), tabIndex: isSelected ? 0 : -1 });
}
