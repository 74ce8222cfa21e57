// The ladder as the page's debugger. It runs nothing until it is asked to.
import { pathOf, uriOf } from "../../engine";
import type { Moment, Position } from "../../ladder/protocol";
import { type Ladder, mountLadder } from "../../ladder/view";
import { cursorOf, type Files, stateOf } from "../editor/files";
import { layers, markedLines, scrollToLine } from "../editor/layers";
import { isPiton } from "../languages";
import type { Server } from "../server";
import { Signal } from "../signal";
import { button, element, onClick, part } from "../ui/dom";
import type { Side } from "../ui/side";
import type { Project, Subject } from "../work/format";

export class Debugger {
  /** The ladder has started or stopped waiting for the server. */
  readonly busyChanged = new Signal();
  isBusy = false;
  private shown?: { subject: Subject; ladder: Ladder; moment?: Moment };
  /** The moment that a link points to, until the user asks for it. */
  private linked?: Project["ladder"];

  constructor(private readonly server: Server, private readonly files: Files, private readonly side: Side) {
    onClick("run-to-cursor", () => { this.runToCursor(); });
    files.switched.on(() => {
      if (this.shown && !files.withPath(this.shown.subject.file)) this.reset();
      else if (!this.shown) this.invite();
    });
    side.changed.on(() => { this.markNext(); });
    server.staleness.on(() => {
      if (server.isStale(this.shown?.moment?.result)) this.markStale();
    });
    server.engine.on("restart", () => { this.markStale(); });
  }

  /** What a link should hold. */
  get moment(): Project["ladder"] {
    if (this.side.current !== "ladder") return undefined;
    return this.shown ? { ...this.shown.subject, ...this.shown.ladder.position() } : this.linked;
  }

  reset(linked?: Project["ladder"]): void {
    this.shown?.ladder.dispose();
    this.shown = undefined;
    this.linked = linked;
    this.invite();
    if (linked) this.side.show("ladder");
  }

  /** Shows a run, from its start unless a position is given. */
  open(subject: Subject, at?: Position): Ladder {
    this.shown?.ladder.dispose();
    this.side.reveal("ladder");
    const { file, state, call, test } = subject;
    const ladder = mountLadder(part("ladder-view"), {
      at,
      ask: (query, signal) => this.whileBusy(this.server.request<Moment>("piton/ladder", { uri: uriOf(file), state, call, test, ...query }, signal)),
      onMoment: (moment) => { this.arrive(moment); },
      onReveal: ({ uri, line }) => { this.files.goTo(uri, { line, character: 0 }); },
    });
    this.shown = { subject: { file, state, call, test }, ladder };
    this.linked = undefined;
    part("ladder-subject").textContent = [file, state, call, test && `test ${test}`].filter(Boolean).join(" · ");
    part("ladder-bar").hidden = false;
    ladder.focus();
    return ladder;
  }

  /** Starts on the file in front. */
  start(): Ladder | undefined {
    const file = this.files.active;
    return file && isPiton(file.path) ? this.open({ file: file.path, state: stateOf(file)?.name }) : undefined;
  }

  runToCursor(): void {
    const file = this.files.active;
    if (!file) return;
    const line = { uri: file.uri, line: cursorOf(file).line };
    this.side.reveal("ladder");
    void (this.shown?.ladder ?? this.start())?.runToLine(line);
  }

  stop(): void {
    this.shown?.ladder.stop();
  }

  private async whileBusy(answer: Promise<Moment>): Promise<Moment> {
    this.isBusy = true;
    this.busyChanged.fire();
    try {
      return await answer;
    } finally {
      this.isBusy = false;
      this.busyChanged.fire();
    }
  }

  private invite(): void {
    const { linked } = this;
    const about = element("p", "", "The ladder is the debugger. It shows one moment of a run on four machines side by side, from Piton down to bits, and steps forwards and back.");
    const invitation = element("div", "invitation", element("h2", "", "The ladder"), about);
    if (linked) {
      const what = linked.call ?? linked.test ?? linked.file;
      invitation.append(element("p", "", `This link points to a moment in the run of ${what}. Nothing has been run yet.`),
        button("primary", "", () => this.open(linked, { step: linked.step, icode: linked.icode }), `Run to step ${linked.step.toLocaleString("en-US")}`));
    } else if (isPiton(this.files.active?.path ?? "")) {
      invitation.append(button("primary", "", () => this.start(), "Start debugging"));
    } else {
      invitation.append(element("p", "", "It works on Piton files, and the file in front is not one."));
    }
    part("ladder-bar").hidden = true;
    part("ladder-view").replaceChildren(invitation);
  }

  private arrive(moment: Moment): void {
    if (!this.shown) return;
    this.shown.moment = moment;
    const file = moment.source && this.files.withUri(moment.source.uri);
    if (file !== this.files.active) this.files.show(file);
    if (this.server.isStale(moment.result)) this.markStale();
    else this.markNext();
  }

  private markStale(): void {
    if (!this.shown?.moment) return;
    this.shown.moment = undefined;
    this.shown.ladder.markStale();
    this.markNext();
  }

  private markNext(): void {
    const moment = this.side.current === "ladder" ? this.shown?.moment : undefined;
    const source = moment?.source;
    for (const { path, view } of this.files.all) {
      const lines = source && pathOf(source.uri) === path ? [source.line] : [];
      layers.next.set(view, markedLines(view, lines, moment?.failed ? "line-failed" : "line-next"));
      for (const line of lines) scrollToLine(view, line);
    }
  }
}
