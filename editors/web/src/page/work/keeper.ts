// Saves the project that this tab has open, and keeps it in step with other tabs.
import { debounced, Signal } from "../signal";
import { longestName, type Project, writeProject } from "./format";
import { idOfKey, ifStorageAllows, isUnchangedSince, listSaved, newId, readSaved, remove, save, type Saved } from "./store";

/** In the tab's own storage: the id of its project or, for one that has never been edited, the project itself. */
const tabIdKey = "piton-playground/open";
const tabProjectKey = "piton-playground/unedited";

/** A project that has not been saved lacks an id. */
export type Opening = Pick<Saved, "project"> & Partial<Saved>;

/** What this tab had open before a reload, or else the project that was saved last. */
export function lastOpened(saved: Saved[]): Opening | undefined {
  const unedited = ifStorageAllows(() => ({ project: readSaved("", sessionStorage.getItem(tabProjectKey) ?? "").project }));
  const id = ifStorageAllows(() => sessionStorage.getItem(tabIdKey));
  return unedited ?? saved.find((one) => one.id === id) ?? saved[0];
}

function unusedName(name: string): string {
  const taken = new Set(listSaved().readable.map(({ project }) => project.name));
  let unused = name;
  for (let n = 2; taken.has(unused); n++) unused = `${name.slice(0, longestName - 10)} ${n}`;
  return unused;
}

export class Keeper {
  /** Another tab has saved this project, and this tab has nothing of its own to lose. */
  readonly changedElsewhere = new Signal<Project>();
  /** Both tabs had changed it, so this tab has gone on in a copy. */
  readonly copied = new Signal();
  /** After each attempt, whether it worked. */
  readonly saved = new Signal<boolean>();

  name = "";
  id?: string;
  hasUnsavedEdits = false;
  private revision?: string;
  private isOwnRevision = false;
  private readonly saveSoon = debounced(250, () => { this.flush(); });

  constructor(private readonly current: () => Omit<Project, "name">) {
    addEventListener("storage", (event) => { this.hear(event); });
    addEventListener("blur", () => { this.flush(); });
    addEventListener("pagehide", () => { this.flush(); });
    document.addEventListener("visibilitychange", () => { this.flush(); });
    addEventListener("beforeunload", (event) => {
      this.flush();
      if (this.hasUnsavedEdits) event.preventDefault();
    });
  }

  get project(): Project {
    return { name: this.name, ...this.current() };
  }

  begin({ id, revision, project }: Opening): void {
    Object.assign(this, { id, revision, name: project.name, hasUnsavedEdits: false, isOwnRevision: false });
    this.noteForTab(project);
  }

  edited(): void {
    this.hasUnsavedEdits = true;
    this.saveSoon();
  }

  flush(): void {
    if (!this.hasUnsavedEdits) return;
    const isCopy = this.id !== undefined && !isUnchangedSince(this.id, this.revision);
    if (this.id === undefined || isCopy) {
      this.id = newId();
      this.name = unusedName(this.name);
    }
    const { project } = this;
    const revision = save(this.id, project, this.revision);
    if (revision !== undefined) {
      Object.assign(this, { revision, isOwnRevision: true, hasUnsavedEdits: false });
      this.noteForTab(project);
    }
    this.saved.fire(revision !== undefined);
    if (isCopy) this.copied.fire();
  }

  discard(): void {
    if (this.id !== undefined) remove(this.id);
    this.hasUnsavedEdits = false;
  }

  private noteForTab(project: Project): void {
    ifStorageAllows(() => {
      sessionStorage.setItem(tabIdKey, this.id ?? "");
      sessionStorage.removeItem(tabProjectKey);
      if (this.id === undefined) sessionStorage.setItem(tabProjectKey, writeProject(project));
    });
  }

  private hear({ key, newValue }: StorageEvent): void {
    const { id } = this;
    if (id === undefined || idOfKey(key) !== id || newValue === null) return;
    const theirs = ifStorageAllows(() => readSaved(id, newValue));
    // Two tabs can save at the same instant. The one whose save was replaced unseen finds out here.
    if (this.isOwnRevision && theirs?.parent !== this.revision) this.hasUnsavedEdits = true;
    if (this.hasUnsavedEdits || !theirs) {
      this.flush();
      return;
    }
    this.changedElsewhere.fire(theirs.project);
    this.begin(theirs);
  }
}
