// The pane beside the source: its tabs, and the divider that sets its width.
import { Signal } from "../signal";
import { addTabKeys, markTab, onClick, part } from "./dom";

const viewNames = ["listing", "memory", "ladder", "manual"] as const;
export type ViewName = (typeof viewNames)[number];

export class Side {
  readonly changed = new Signal();
  current: ViewName = "listing";
  /** The source's share of the width, in percent. The ladder has four columns, so it has a share of its own. */
  private readonly shares = { ladder: 33, other: 54 };

  constructor() {
    for (const name of viewNames) onClick(`${name}-tab`, () => { this.show(name); });
    addTabKeys(part("side-tabs"));
    const divider = part("divider");
    divider.addEventListener("pointerdown", ({ pointerId }) => { divider.setPointerCapture(pointerId); });
    divider.addEventListener("pointermove", ({ pointerId, clientX }) => {
      if (divider.hasPointerCapture(pointerId)) this.divide(100 * clientX / innerWidth);
    });
    divider.addEventListener("keydown", ({ key }) => {
      this.divide(this.shares[this.shareName] + ({ ArrowLeft: -3, ArrowRight: 3 }[key] ?? 0));
    });
    this.show(this.current);
  }

  show(chosen: ViewName): void {
    this.current = chosen;
    part("panes").dataset.side = chosen;
    for (const name of viewNames) {
      markTab(part(`${name}-tab`), name === chosen);
      part(name).hidden = name !== chosen;
    }
    this.divide(this.shares[this.shareName]);
    this.changed.fire();
  }

  /** Also scrolls to it, on a screen so narrow that it stands under the source. */
  reveal(chosen: ViewName): void {
    this.show(chosen);
    part("side").scrollIntoView({ block: "nearest" });
  }

  private get shareName(): "ladder" | "other" {
    return this.current === "ladder" ? "ladder" : "other";
  }

  private divide(percent: number): void {
    const share = Math.round(Math.min(80, Math.max(15, percent)));
    this.shares[this.shareName] = share;
    part("panes").style.setProperty("--source-share", `${share}%`);
    part("divider").ariaValueNow = String(share);
  }
}
