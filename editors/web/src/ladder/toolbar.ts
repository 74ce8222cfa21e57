// The buttons, the slider and the keys that move through a run.
import { button, element } from "./dom";
import type { Request } from "./driver";
import type { Moment } from "./protocol";

interface Control {
  label: string;
  title: string;
  key: string;
  request: Request;
  isBack?: boolean;
}

const controls: Control[] = [
  { label: "Start", title: "Go to the start (Home)", key: "Home", request: { at: { step: 0, icode: 0 } }, isBack: true },
  { label: "« Step", title: "Back one Piton step (Left)", key: "ArrowLeft", request: { move: "stepBack" }, isBack: true },
  { label: "‹ i-code", title: "Back one i-code (Shift+Left)", key: "Shift+ArrowLeft", request: { move: "icodeBack" }, isBack: true },
  { label: "i-code ›", title: "Forward one i-code (Shift+Right)", key: "Shift+ArrowRight", request: { move: "icode" } },
  { label: "Step »", title: "Forward one Piton step (Right)", key: "ArrowRight", request: { move: "step" } },
  { label: "End", title: "Go to the end, or to the step that fails (End)", key: "End", request: { move: "end" } },
];

export function requestFor({ key, shiftKey }: KeyboardEvent): Request | undefined {
  return controls.find((control) => control.key === (shiftKey ? `Shift+${key}` : key))?.request;
}

export class Toolbar {
  readonly element: HTMLElement;
  private readonly buttons: Map<Control, HTMLButtonElement>;
  private readonly slider = element("input", "ladder-slider");
  private readonly step = element("input", "ladder-step");
  private readonly total = element("span", "ladder-total");
  private isDragging = false;

  constructor(send: (request: Request) => void, stop: () => void) {
    this.buttons = new Map(controls.map((control) => {
      const className = control.request.move === "step" ? "is-primary" : "";
      return [control, button(className, control.title, () => { send(control.request); }, control.label)];
    }));
    Object.assign(this.slider, { type: "range", min: "0", max: "0", ariaLabel: "Position in the run" });
    Object.assign(this.step, { inputMode: "numeric", value: "0", ariaLabel: "Piton step" });
    this.slider.addEventListener("input", () => { send({ at: { step: this.slider.valueAsNumber, icode: 0 } }); });
    // While the user holds the slider, a late answer must not pull it back.
    this.slider.addEventListener("pointerdown", () => { this.isDragging = true; });
    for (const end of ["pointerup", "pointercancel"]) this.slider.addEventListener(end, () => { this.isDragging = false; });
    this.step.addEventListener("change", () => {
      const digits = this.step.value.replace(/[\s,]/g, "");
      send(/^\d{1,15}$/.test(digits) ? { at: { step: Number(digits), icode: 0 } } : {});
    });
    this.element = element("div", "ladder-toolbar",
      element("div", "ladder-buttons", ...this.buttons.values()),
      this.slider,
      element("label", "ladder-position", "step", this.step, this.total),
      button("ladder-stop", "Stop (Escape)", stop, "Stop"));
  }

  /** Whether keys that are pressed in an element are the user's typing. */
  isTypingIn(target: EventTarget | null): boolean {
    return target === this.step;
  }

  show({ at, steps, ending }: Moment): void {
    for (const [{ isBack, request }, made] of this.buttons) {
      // A button that is really disabled would lose the focus, and with it the keys.
      made.ariaDisabled = String(isBack ? at.step === 0 && at.icode === 0 : at.step >= steps);
      if (request.move === "end") made.textContent = ending === "error" ? "Failure" : "End";
    }
    this.slider.max = String(steps);
    if (!this.isDragging) this.slider.value = String(at.step);
    this.step.value = String(at.step);
    this.step.style.width = `${String(steps).length + 2}ch`;
    this.total.textContent = `of ${steps.toLocaleString("en")}${ending === "limit" ? "+" : ""}`;
  }
}
