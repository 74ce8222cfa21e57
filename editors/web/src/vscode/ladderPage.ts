// The script of the ladder's panel in VS Code. It passes the view's queries to the extension.
import type { Moment } from "../ladder/protocol";
import { type Ask, mountLadder } from "../ladder/view";
import type { FromPage, ToPage } from "./messages";

declare function acquireVsCodeApi(): { postMessage(message: FromPage): void };

const extension = acquireVsCodeApi();
const unanswered = new Map<number, { resolve(moment: Moment): void; reject(error: Error): void }>();
let lastId = 0;

const ask: Ask = (query, signal) => new Promise((resolve, reject) => {
  const id = ++lastId;
  unanswered.set(id, { resolve, reject });
  signal.addEventListener("abort", () => { extension.postMessage({ kind: "cancel", id }); });
  extension.postMessage({ kind: "ask", id, query });
});

const ladder = mountLadder(document.body, { ask, onReveal: (line) => { extension.postMessage({ kind: "reveal", line }); } });
ladder.focus();

window.addEventListener("focus", () => { if (document.activeElement === document.body) ladder.focus(); });
window.addEventListener("message", ({ data }: MessageEvent<ToPage>) => {
  if (data.kind === "stale") {
    ladder.markStale();
    return;
  }
  const asker = unanswered.get(data.id);
  unanswered.delete(data.id);
  if (data.kind === "moment") asker?.resolve(data.moment);
  else asker?.reject(new Error(data.message));
});
