// Opens projects. An example, a sample, a link or a zip always opens as a project of its own, so it replaces nothing.
import { messageOf } from "../engine";
import type { Files } from "./editor/files";
import { targets } from "./languages";
import type { Server } from "./server";
import { Signal } from "./signal";
import { ask } from "./ui/dialog";
import { button, part } from "./ui/dom";
import { dismiss, notify } from "./ui/notices";
import { download, isZip, readChosen } from "./work/archive";
import { starter } from "./work/builtIn";
import { clash, mostFiles, pathProblem, type Project } from "./work/format";
import { Keeper, lastOpened, type Opening } from "./work/keeper";
import { fromFragment } from "./work/link";
import { listSaved } from "./work/store";

export class Projects {
  readonly opened = new Signal<Project>();
  private readonly target = part("target") as HTMLSelectElement;
  private readonly input = part("input") as HTMLTextAreaElement;
  readonly keeper = new Keeper(() => ({
    files: this.files.texts(), open: this.files.active?.path, target: this.target.value, input: this.input.value || undefined,
  }));

  constructor(private readonly server: Server, private readonly files: Files) {
    const { keeper } = this;
    this.target.append(...targets.map(({ id, title }) => new Option(title, id)));
    this.target.addEventListener("change", () => {
      this.sendTarget();
      keeper.edited();
    });
    this.input.addEventListener("input", () => { keeper.edited(); });
    files.edited.on(() => { keeper.edited(); });
    server.engine.on("file", (file) => {
      const fits = files.all.length < mostFiles && !files.all.some(({ path }) => clash(path, file.path));
      if (files.withPath(file.path) ?? (fits && pathProblem(file.path) === undefined)) files.put(file);
    });
    keeper.changedElsewhere.on((project) => {
      this.takeSettings(project);
      files.update(project.files);
      this.drawName(project.name);
    });
    keeper.copied.on(() => { notify("copy", "news", `Another tab has changed this project too. Both are kept, and this one is now “${keeper.name}”.`); });
    keeper.saved.on((isSaved) => { this.reportSave(isSaved); });
    // A save may have cleared the address by now, so the link is taken from the event.
    addEventListener("hashchange", ({ newURL }) => void this.openLink(new URL(newURL).hash));
  }

  /** Opens the link in the address, or else the user's work, or else the first program. */
  async start(): Promise<void> {
    const { readable, problems: [problem] } = listSaved();
    if (problem !== undefined) notify("unreadable", "problem", `A saved project cannot be opened: ${problem}. It has been left as it is.`);
    if (!(await this.openLink(location.hash))) this.show(lastOpened(readable) ?? { project: starter });
  }

  async open(opening: Opening): Promise<void> {
    if (!(await this.mayLeave())) return;
    forgetLink();
    this.show(opening);
  }

  /** Files that are dropped join the project. If one would replace another, or they come in a zip, they form a new project. */
  async openChosen(chosen: File[]): Promise<void> {
    const [first] = chosen;
    if (!first) return;
    try {
      const added = await readChosen(chosen);
      const { all } = this.files;
      const fit = all.length + added.length <= mostFiles && !added.some(({ path }) => all.some((file) => clash(file.path, path)));
      dismiss("open");
      if (fit && !chosen.some(isZip)) this.files.show(added.map((file) => this.files.put(file))[0]);
      else await this.open({ project: { name: first.name.replace(/\.\w+$/, ""), files: added } });
    } catch (error) {
      notify("open", "problem", `That cannot be opened: ${messageOf(error)}.`);
    }
  }

  /** Returns whether there was a link, and it could be opened. */
  private async openLink(fragment: string): Promise<boolean> {
    if (!fragment) return false;
    try {
      const project = await fromFragment(fragment);
      dismiss("open");
      if (await this.mayLeave()) this.show({ project });
      return true;
    } catch (error) {
      forgetLink();
      notify("open", "problem", `This link cannot be opened: ${messageOf(error)}.`);
      return false;
    }
  }

  private async mayLeave(): Promise<boolean> {
    this.keeper.flush();
    if (!this.keeper.hasUnsavedEdits) return true;
    return (await ask({ title: "Leave your changes?", help: "The browser could not save them, so they would be lost.", choices: ["Leave them"] })) !== undefined;
  }

  private show(opening: Opening): void {
    const { project } = opening;
    this.takeSettings(project);
    this.files.replaceAll(project.files, project.open);
    this.keeper.begin(opening);
    this.drawName(project.name);
    dismiss("storage");
    part("saved").textContent = opening.id === undefined ? "" : "Saved";
    this.opened.fire(project);
  }

  private takeSettings({ target, input = "" }: Project): void {
    const index = targets.findIndex(({ id }) => id === target);
    if (target !== undefined && index < 0) notify("target", "news", "This project is for a target that this playground lacks, so it has the default.");
    this.target.selectedIndex = Math.max(index, 0);
    this.input.value = input;
    this.sendTarget();
  }

  private sendTarget(): void {
    this.server.configure({ target: this.target.value });
  }

  private drawName(name: string): void {
    part("project-name").textContent = name;
    document.title = `${name} · Piton playground`;
  }

  private reportSave(isSaved: boolean): void {
    this.drawName(this.keeper.name);
    part("saved").textContent = isSaved ? "Saved" : "Not saved";
    if (isSaved) {
      // A reload should now bring back the edits, and not the link's text.
      forgetLink();
      dismiss("storage");
    } else {
      const rescue = button("", "", () => { download(this.keeper.project); }, "Download");
      notify("storage", "problem", "Your work is not being saved, because the browser's storage is full or forbidden.", rescue);
    }
  }
}

function forgetLink(): void {
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}
