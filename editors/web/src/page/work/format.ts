// A project as it is stored, in the browser and in a link. docs/playground.md describes the format.
// What is read may come from anyone, so every part of it is checked.
import type { Position } from "../../ladder/protocol";

export const formatVersion = 1;

/** The limits on a project that comes from outside, in a link or as dropped files. */
export const mostBytes = 1 << 20;
export const mostFiles = 100;
export const mostBytesInWords = "1 MiB";

export const longestName = 100;

export interface ProjectFile {
  path: string;
  text: string;
}

/** Which run of which file. */
export interface Subject {
  file: string;
  state?: string;
  call?: string;
  test?: string;
}

export interface Project {
  name: string;
  files: ProjectFile[];
  /** The path of the file in front. */
  open?: string;
  target?: string;
  /** The standard input of a Scheme program. */
  input?: string;
  ladder?: Subject & Position;
}

/** Its message completes a sentence such as "This link cannot be opened: …". */
export class Unreadable extends Error {}

export function newerVersion(version: string): Unreadable {
  return new Unreadable(`it has format version ${version}, and this playground knows only version ${formatVersion}`);
}

export function tooLarge(): Unreadable {
  return new Unreadable(`it holds more than ${mostBytesInWords}`);
}

/** Says what is wrong with a file's path, if anything is. */
export function pathProblem(path: string): string | undefined {
  if (path.length > longestName) return `A name has at most ${longestName} characters.`;
  if (/[\p{C}\\]/u.test(path)) return "A name cannot have a backslash or an invisible character.";
  if (path.split("/").some((part) => ["", ".", ".."].includes(part))) return "Write a name such as main.piton or lib/sum.piton.";
  return undefined;
}

/** Whether two files cannot both exist, because they have one name or one would be the other's folder. */
export function clash(a: string, b: string): boolean {
  return `${a}/`.startsWith(`${b}/`) || `${b}/`.startsWith(`${a}/`);
}

function damaged(what: string): never {
  throw new Unreadable(`it is damaged (${what})`);
}

function objectAt(value: unknown, key: string): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : damaged(`${key} is not an object`);
}

function textAt(value: unknown, key: string): string {
  return typeof value === "string" ? value : damaged(`${key} is not a text`);
}

function optionalTextAt(value: unknown, key: string): string | undefined {
  return value === undefined ? undefined : textAt(value, key);
}

function countAt(value: unknown, key: string): number {
  return typeof value === "number" && Number.isSafeInteger(value) && value >= 0 ? value : damaged(`${key} is not a count`);
}

export function readFiles(value: unknown): ProjectFile[] {
  if (!Array.isArray(value) || value.length === 0) throw new Unreadable("it has no files");
  if (value.length > mostFiles) throw new Unreadable(`it has more than ${mostFiles} files`);
  const files: ProjectFile[] = [];
  for (const item of value) {
    const file = objectAt(item, "a file");
    const path = textAt(file.path, "a file's path");
    if (pathProblem(path) !== undefined) damaged("a file has a name that is not allowed");
    if (files.some((other) => clash(other.path, path))) damaged("two files have one name");
    files.push({ path, text: textAt(file.text, "a file's text") });
  }
  return files;
}

function readLadder(value: unknown, files: ProjectFile[]): Project["ladder"] {
  if (value === undefined) return undefined;
  const ladder = objectAt(value, "ladder");
  const file = textAt(ladder.file, "the ladder's file");
  if (!files.some(({ path }) => path === file)) damaged("the ladder's file is missing");
  return {
    file,
    state: optionalTextAt(ladder.state, "state"),
    call: optionalTextAt(ladder.call, "call"),
    test: optionalTextAt(ladder.test, "test"),
    step: countAt(ladder.step, "step"),
    icode: countAt(ladder.icode ?? 0, "icode"),
  };
}

export function parseObject(json: string): Record<string, unknown> {
  try {
    return objectAt(JSON.parse(json), "it");
  } catch {
    return damaged("it is not a JSON object");
  }
}

/** Keys that it does not know are passed over, so adding one needs no new version. */
export function readProject(stored: Record<string, unknown>): Project {
  const version = countAt(stored.version, "version");
  if (version !== formatVersion) throw newerVersion(String(version));
  const files = readFiles(stored.files);
  return {
    name: textAt(stored.name, "name").slice(0, longestName),
    files,
    open: optionalTextAt(stored.open, "open"),
    target: optionalTextAt(stored.target, "target"),
    input: optionalTextAt(stored.input, "input"),
    ladder: readLadder(stored.ladder, files),
  };
}

export function writeProject(project: Project, more: object = {}): string {
  return JSON.stringify({ version: formatVersion, ...project, ...more });
}
