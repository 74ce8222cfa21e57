// Messages under the page's header. There is at most one on each topic.
import { button, type Child, element, part } from "./dom";

const shown = new Map<string, HTMLElement>();

/** A remark goes away by itself. The other kinds stay until they are dismissed. */
type Kind = "remark" | "news" | "problem";

const remarkMilliseconds = 6000;

export function dismiss(topic: string): void {
  shown.get(topic)?.remove();
  shown.delete(topic);
}

export function notify(topic: string, kind: Kind, message: string, ...more: Child[]): void {
  const close = Object.assign(button("quiet", "Dismiss", () => { dismiss(topic); }, "×"), { ariaLabel: "Dismiss" });
  const notice = element("div", `notice is-${kind}`, element("span", "", message), ...more, close);
  notice.role = kind === "problem" ? "alert" : "status";
  dismiss(topic);
  shown.set(topic, notice);
  part("notices").append(notice);
  if (kind === "remark") setTimeout(() => { notice.remove(); }, remarkMilliseconds);
}
