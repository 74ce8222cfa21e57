// Keeps projects in the browser's local storage, one under each key.
//
// Every save has a random revision, and names the revision that it replaces. So a tab can tell that
// another has saved in between, and then keeps its own text as a copy.
import { parseObject, type Project, readProject, Unreadable, writeProject } from "./format";

const prefix = "piton-playground/project/";

export interface Saved {
  id: string;
  project: Project;
  revision: string;
  parent?: string;
  /** Milliseconds since 1970. */
  savedAt: number;
}

export function newId(): string {
  return crypto.getRandomValues(new Uint32Array(2)).join("-");
}

/** The id of the project that a key of the storage holds, if it holds one. */
export function idOfKey(key: string | null): string | undefined {
  return key?.startsWith(prefix) ? key.slice(prefix.length) : undefined;
}

export function readSaved(id: string, json: string): Saved {
  const stored = parseObject(json);
  const { revision, parent, savedAt } = stored;
  return {
    id,
    project: readProject(stored),
    revision: String(revision),
    parent: typeof parent === "string" ? parent : undefined,
    savedAt: typeof savedAt === "number" ? savedAt : 0,
  };
}

/** A browser may forbid storage altogether, and then merely naming it throws. */
export function ifStorageAllows<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** Returns the projects, the latest first, and why any others cannot be read. Those are left as they are. */
export function listSaved(): { readable: Saved[]; problems: string[] } {
  const readable: Saved[] = [];
  const problems: string[] = [];
  for (const [key, json] of ifStorageAllows(() => Object.entries<string>(localStorage)) ?? []) {
    const id = idOfKey(key);
    try {
      if (id !== undefined) readable.push(readSaved(id, json));
    } catch (error) {
      if (!(error instanceof Unreadable)) throw error;
      problems.push(error.message);
    }
  }
  return { readable: readable.sort((a, b) => b.savedAt - a.savedAt), problems };
}

/** Whether a save over some revision would lose nothing. */
export function isUnchangedSince(id: string, revision?: string): boolean {
  const json = ifStorageAllows(() => localStorage.getItem(prefix + id));
  return !json || ifStorageAllows(() => readSaved(id, json).revision === revision) === true;
}

/** Returns the new revision, or undefined if the storage is full or forbidden. */
export function save(id: string, project: Project, parent?: string): string | undefined {
  const revision = newId();
  return ifStorageAllows(() => {
    localStorage.setItem(prefix + id, writeProject(project, { revision, parent, savedAt: Date.now() }));
    return revision;
  });
}

export function remove(id: string): void {
  ifStorageAllows(() => { localStorage.removeItem(prefix + id); });
}
