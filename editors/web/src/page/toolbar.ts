// The buttons above the source, and the status line under it.
import { diagnosticCount, openLintPanel } from "@codemirror/lint";
import type { Download } from "../engine";
import type { Commands } from "./commands";
import { type Files, stateOf } from "./editor/files";
import { isPiton } from "./languages";
import type { Server } from "./server";
import { element, keyName, onClick, part } from "./ui/dom";
import { dismiss, notify } from "./ui/notices";
import type { Side } from "./ui/side";
import type { Debugger } from "./views/debugger";

/** Each button's id is the name of its command. */
const commandButtons = ["run", "emulate", "test", "prove", "debug", "compile"];

export function startToolbar(files: Files, commands: Commands, ladder: Debugger): void {
  const enable = (id: string, isEnabled: boolean): void => { part(id).toggleAttribute("disabled", !isEnabled); };
  const stop = (): void => {
    commands.stop();
    ladder.stop();
  };
  for (const id of commandButtons) onClick(id, () => { commands.onActive(`piton.${id}`); });
  onClick("stop", () => {
    part("run").focus();
    stop();
  });
  part("run").title = `Run the program (${keyName("Mod-Enter")})`;
  part("stop").title = `Stop (${keyName("Mod-Shift-Enter")})`;
  addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey) || document.querySelector("dialog")) return;
    event.preventDefault();
    if (event.shiftKey) stop();
    else commands.onActive("piton.run");
  });

  for (const busyChanged of [commands.busyChanged, ladder.busyChanged]) busyChanged.on(() => { enable("stop", commands.isBusy || ladder.isBusy); });
  files.switched.on(() => {
    const { language, path = "" } = files.active ?? {};
    for (const id of commandButtons) enable(id, language !== undefined);
    // Here Piton alone has contracts and a debugger, and alone cannot read or write.
    const hasPiton = isPiton(path);
    part("debug").hidden = !hasPiton;
    part("prove").hidden = !hasPiton;
    part("input-box").hidden = hasPiton || !language;
  });
}

function megabytes(bytes: number): string {
  return (bytes / 1e6).toFixed(1);
}

function progressOf(what: string, { loaded, total }: { loaded: number; total: number }): string {
  return `Fetching ${what}: ${megabytes(loaded)} of ${megabytes(total)} MB`;
}

export function startStatus(server: Server, files: Files, side: Side): void {
  function draw(): void {
    const file = files.active;
    if (!file) return;
    const state = stateOf(file);
    const count = diagnosticCount(file.view.state);
    part("language").textContent = file.language?.title ?? "Text";
    Object.assign(part("problems"), { hidden: !state && count === 0, textContent: `${count || "No"} problem${count === 1 ? "" : "s"}`, className: count > 0 ? "quiet is-bad" : "quiet" });
    const size = [state?.name, state?.summary].filter(Boolean).join(": ");
    Object.assign(part("size"), { hidden: !state?.proper, textContent: size, className: state?.loadable === false ? "quiet is-bad" : "quiet" });
  }
  for (const signal of [files.switched, files.checked, files.cursorMoved]) signal.on(draw);
  server.diagnostics.on(draw);
  onClick("problems", () => files.active && openLintPanel(files.active.view));
  onClick("size", () => { side.reveal("memory"); });

  const { engine } = server;
  engine.on("server", (download) => {
    const starting = download.state === "fetching" && download.loaded >= download.total;
    part("engine").textContent = download.state === "fetching" ? (starting ? "Starting…" : progressOf("the tools", download)) : "";
    Object.assign(part("engine-progress"), download.state === "fetching" ? { hidden: false, value: download.loaded / download.total } : { hidden: true });
    if (download.state === "failed") notify("server", "problem", download.message);
    else dismiss("server");
  });
  engine.on("restart", ({ message }) => { notify("restart", "problem", message); });
  const bar = element("progress", "");
  const words = element("span", "");
  engine.on("solver", (download: Download) => {
    if (download.state === "failed") notify("solver", "problem", download.message);
    if (download.state === "ready") dismiss("solver");
    if (download.state !== "fetching") return;
    if (download.loaded === 0) notify("solver", "news", "This proof needs the solver Z3.", words, bar);
    words.textContent = progressOf("it", download);
    bar.value = download.loaded / download.total;
  });
}
