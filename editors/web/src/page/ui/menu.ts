// A menu that drops from a button or from the cursor.
import { button, element, neighbour } from "./dom";

export interface Item {
  label: string;
  detail?: string;
  isCurrent?: boolean;
  action: () => unknown;
}

const margin = 8;

/** A string among the entries is a heading, and an empty one a rule. */
export function showMenu(below: { left: number; bottom: number }, label: string, entries: (Item | string)[]): void {
  const opener = document.activeElement as HTMLElement | null;
  const menu = Object.assign(element("div", "menu"), { role: "menu", ariaLabel: label, popover: "auto" });
  const close = (): void => {
    menu.remove();
    opener?.focus();
  };
  const items: HTMLElement[] = [];
  for (const entry of entries) {
    if (typeof entry === "string") {
      menu.append(entry ? element("div", "menu-heading", entry) : element("hr", ""));
      continue;
    }
    const item = button("menu-item", "", () => {
      close();
      entry.action();
    }, element("span", "menu-label", entry.label), element("span", "menu-detail", entry.detail));
    Object.assign(item, { role: "menuitem", tabIndex: -1, ariaCurrent: String(entry.isCurrent === true) });
    item.addEventListener("pointermove", () => { item.focus({ preventScroll: true }); });
    items.push(item);
    menu.append(item);
  }
  menu.addEventListener("keydown", (event) => {
    const next = neighbour(items, event.key, ["ArrowUp", "ArrowDown"]);
    const leaves = event.key === "Escape" || event.key === "Tab";
    if (next || leaves) event.preventDefault();
    next?.focus();
    if (leaves) close();
  });
  menu.addEventListener("toggle", (event) => {
    if (event.newState === "closed") menu.remove();
  });
  document.body.append(menu);
  menu.showPopover();
  menu.style.left = `${Math.max(margin, Math.min(below.left, innerWidth - menu.offsetWidth - margin))}px`;
  menu.style.top = `${Math.max(margin, Math.min(below.bottom + 4, innerHeight - menu.offsetHeight - margin))}px`;
  items[0]?.focus();
}
