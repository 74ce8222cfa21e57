// The picture of the ladder: the machines P, R, I and M side by side, at one moment of a run.
//
// It needs no framework and knows no host. A host gives it an element with a height, a function that
// asks the server, and the stylesheet ladder.css, whose first rule lists the variables that theme it.
import { drawCode } from "./code";
import { drawDiagram } from "./diagram";
import { button, type Child, element } from "./dom";
import { type Ask, Driver, type Request } from "./driver";
import { light } from "./lighting";
import type { Line, Moment, Position, Section } from "./protocol";
import { drawPaging, drawRows, hasChanges } from "./state";
import { requestFor, Toolbar } from "./toolbar";

export type { Ask };

export interface LadderOptions {
  ask: Ask;
  /** Where to open. The default is the start of the run. */
  at?: Position;
  /** Called with each moment that is drawn. `at` is its position, and `source` its line. */
  onMoment?: (moment: Moment) => void;
  /** Called when the user asks to see a line of the source. */
  onReveal?: (line: Line) => void;
}

/** Each promise resolves when the view has come to rest. A failure is shown in the view, and rejects nothing. */
export interface Ladder {
  position(): Position;
  goTo(at: Position): Promise<void>;
  /** Runs to the next time that a line is about to be executed. */
  runToLine(line: Line): Promise<void>;
  /** Runs to the instruction that fails, or to the end if none does. */
  runToFailure(): Promise<void>;
  /** Cancels the move in progress. */
  stop(): void;
  /** Says that the file has changed. The next move draws the new text. */
  markStale(): void;
  focus(): void;
  dispose(): void;
}

/** Fills an element with the view, and asks for its first moment. */
export function mountLadder(host: HTMLElement, options: LadderOptions): Ladder {
  return new View(host, options);
}

function legend(): Child[] {
  return [
    element("span", "ladder-swatch is-next", "runs next"),
    element("span", "ladder-swatch is-changed", "just changed"),
    element("span", "ladder-swatch is-dead", "dead"),
    element("span", "ladder-hint", "← → step   Shift+← → i-code   ↑ ↓ or point at a value to follow it down"),
  ];
}

class View implements Ladder {
  private readonly driver: Driver;
  private readonly toolbar = new Toolbar((request) => void this.send(request), () => { this.stop(); });
  private readonly banner = element("div", "ladder-banner");
  private readonly diagram = element("div", "ladder-columns ladder-diagram");
  private readonly sections = element("div", "ladder-sections");
  private readonly note = element("div", "ladder-note");
  private readonly footer = element("div", "ladder-footer");
  private readonly scroller = element("div", "ladder-scroll", this.diagram, this.sections);
  private readonly changeBelow = button("ladder-change-below", "Scroll to it", () => { this.hiddenChange()?.scrollIntoView({ block: "center" }); });
  private readonly root = element("div", "ladder", element("div", "ladder-frame",
    this.toolbar.element, this.banner, this.scroller, element("div", "ladder-anchor", this.changeBelow), this.note, this.footer));

  private moment?: Moment;
  private readonly folded = new Set<string>();
  private readonly windows = new Map<string, number>();
  /** Where the pointer is, until a key is pressed. A redraw lights whatever has come under it. */
  private pointer?: { x: number; y: number };

  constructor(host: HTMLElement, private readonly options: LadderOptions) {
    const ask: Ask = (query, signal) => options.ask({ ...query, windows: Object.fromEntries(this.windows) }, signal);
    this.driver = new Driver(ask, {
      busy: (busy) => { this.root.ariaBusy = String(busy); },
      failed: (message) => { this.warn(message, "Try again"); },
      arrived: (moment) => { this.arrive(moment); },
    }, options.at ?? { step: 0, icode: 0 });
    Object.assign(this.root, { tabIndex: 0, role: "group", ariaLabel: "The ladder" });
    this.banner.role = "alert";
    this.note.role = "status";
    this.root.addEventListener("keydown", (event) => { this.press(event); });
    this.root.addEventListener("pointermove", ({ clientX, clientY }) => { this.point({ x: clientX, y: clientY }); });
    this.root.addEventListener("pointerleave", () => { this.point(undefined); });
    this.root.addEventListener("focusin", () => { this.relight(); });
    this.scroller.addEventListener("scroll", () => { this.offerHiddenChange(); });
    this.changeBelow.hidden = true;
    host.replaceChildren(this.root);
    void this.send({});
  }

  position(): Position { return this.driver.position; }
  goTo(at: Position): Promise<void> { return this.send({ at }); }
  runToLine(line: Line): Promise<void> { return this.send({ move: "line", line }); }
  runToFailure(): Promise<void> { return this.send({ move: "failure" }); }
  markStale(): void { this.warn("The file has changed since this was drawn.", "Redraw"); }
  focus(): void { this.root.focus(); }

  stop(): void {
    if (this.root.ariaBusy !== "true") return;
    this.driver.stop();
    if (this.moment) this.toolbar.show(this.moment);
    else this.warn("Stopped.", "Try again");
  }

  dispose(): void {
    this.driver.stop();
    this.root.remove();
  }

  private send(request: Request): Promise<void> {
    return this.driver.send(request);
  }

  /** Fades the picture, and says why it is no longer to be trusted. */
  private warn(message: string, remedy: string): void {
    this.root.classList.add("is-stale");
    this.banner.replaceChildren(element("span", "", message), button("", remedy, () => {
      this.focus();
      void this.send({});
    }, remedy));
  }

  private arrive(moment: Moment): void {
    this.moment = moment;
    this.root.classList.remove("is-stale");
    this.banner.replaceChildren();
    this.toolbar.show(moment);
    this.note.textContent = moment.note ?? "";
    this.note.classList.toggle("is-error", moment.failed === true);
    this.diagram.replaceChildren(...drawDiagram(moment));
    this.draw(moment);
    this.options.onMoment?.(moment);
  }

  private draw(moment: Moment): void {
    const focused = this.sections.contains(document.activeElement) ? (document.activeElement as HTMLElement).dataset : undefined;
    const code = drawCode(moment, { runTo: (line) => void this.runToLine(line), reveal: this.options.onReveal });
    const { p, i } = moment.machines;
    const summary = p.program === i.program ? `of ${p.program}` : `of ${p.program}, while I and M are in ${i.program}`;
    this.sections.replaceChildren(
      this.drawSection(moment, { id: "code", title: "Code", summary, rows: [] }, [code]),
      ...moment.sections.map((section) => this.drawSection(moment, section, drawRows(section))));
    if (focused) this.refocus(focused);
    this.relight();
    this.offerHiddenChange();
  }

  private hiddenChange(): Element | undefined {
    const { bottom } = this.scroller.getBoundingClientRect();
    return [...this.sections.querySelectorAll(".ladder-cell.is-changed")].find((cell) => cell.getBoundingClientRect().bottom > bottom + 2);
  }

  /** On a small screen the data is out of sight, and a change there would pass unnoticed. */
  private offerHiddenChange(): void {
    const title = this.hiddenChange()?.closest("section")?.querySelector(".ladder-fold")?.textContent;
    if (!title && document.activeElement === this.changeBelow) this.root.focus({ preventScroll: true });
    this.changeBelow.hidden = !title;
    this.changeBelow.textContent = `↓ ${title ?? ""} changed`;
  }

  private drawSection(moment: Moment, section: Section, body: HTMLElement[]): HTMLElement {
    const { id, title, summary } = section;
    const isFolded = this.folded.has(id);
    const fold = button("ladder-fold", isFolded ? "Unfold" : "Fold", () => {
      if (!this.folded.delete(id)) this.folded.add(id);
      this.draw(moment);
    }, title);
    fold.ariaExpanded = String(!isFolded);
    fold.dataset.control = "fold";
    const paging = isFolded ? [] : drawPaging(section, this.windows.has(id), (window) => {
      if (window === undefined) this.windows.delete(id);
      else this.windows.set(id, window);
      void this.send({});
    });
    for (const control of [fold, ...paging]) control.dataset.section = id;
    const heading = element("div", "ladder-heading", fold, element("span", "ladder-summary", summary),
      isFolded && hasChanges(section) && element("span", "ladder-swatch is-changed", "changed"), ...paging);
    return element("section", `ladder-section ladder-${id}`, heading, ...(isFolded ? [] : body));
  }

  /** Gives the focus to the element that replaced the one with some data. Without this, a redraw would end the keys' effect. */
  private refocus(old: DOMStringMap): void {
    const names = ["key", "wordKey", "control", "section"];
    const same = [...this.sections.querySelectorAll<HTMLElement>("[tabindex], button")].find(({ dataset }) => names.every((name) => dataset[name] === old[name]));
    const isItem = old.key !== undefined || old.control !== undefined;
    (isItem && same ? same : this.root).focus({ preventScroll: true });
  }

  private point(pointer: View["pointer"]): void {
    this.pointer = pointer;
    this.relight();
  }

  private relight(): void {
    if (!this.moment) return;
    const pointed = this.pointer && document.elementFromPoint(this.pointer.x, this.pointer.y)?.closest("[data-key]");
    const focused = this.root.contains(document.activeElement) ? document.activeElement : null;
    const explanation = light(this.root, this.moment, pointed ?? focused);
    this.footer.replaceChildren(element("div", explanation ? "ladder-explanation" : "ladder-legend", ...(explanation ?? legend())));
  }

  private press(event: KeyboardEvent): void {
    if (event.ctrlKey || event.metaKey || event.altKey || this.toolbar.isTypingIn(event.target)) return;
    const request = requestFor(event);
    if (request) {
      void this.send(request);
    } else if (event.key === "ArrowDown" || event.key === "ArrowUp") {
      this.moveFocus(event.key === "ArrowDown" ? 1 : -1);
    } else if (event.key === "Escape") {
      this.stop();
      this.focus();
    } else {
      return;
    }
    event.preventDefault();
  }

  private moveFocus(by: number): void {
    this.pointer = undefined;
    const items = [...this.sections.querySelectorAll<HTMLElement>("[data-key][tabindex]")];
    const current = items.findIndex((item) => item === document.activeElement);
    const first = items.find((item) => item.ariaCurrent === "step") ?? items[0];
    (current < 0 ? first : items[current + by])?.focus();
  }
}
