// Follows the blocks of code in a page of the manual, to know what its files hold after each.
// internal/testsupport/pages defines the words after a fence, and tests the pages by them.
import type { ProjectFile } from "../work/format";

export interface Sample {
  files: ProjectFile[];
  open: string;
}

function patched(text: string, diff: string): string {
  const without = (mark: string): string => diff.split("\n").filter((line) => !line.startsWith(mark)).map((line) => `${line.slice(1)}\n`).join("");
  return text.replace(without("+"), () => without("-"));
}

export class Samples {
  private readonly texts = new Map<string, string>();

  constructor(private readonly page: string) {}

  /** Takes the page's next block, and returns what to open for it, if it is a program. */
  next(fence: string, code: string): Sample | undefined {
    const [, language, verb, path] = /^(\S+) (file|append)=(\S+)$/.exec(fence) ?? [];
    if (path === undefined) return this.standingAlone(fence, code);
    const old = this.texts.get(path) ?? "";
    if (language === "diff") this.texts.set(path, patched(old, code));
    else this.texts.set(path, verb === "append" ? `${old}\n${code}\n` : `${code}\n`);
    return { files: [...this.texts].map(([name, text]) => ({ path: name, text })), open: path };
  }

  private standingAlone(fence: string, code: string): Sample | undefined {
    const extension = { lisp: "piton", scheme: this.page === "prescheme.md" ? "prescheme" : "vlisp" }[fence];
    const open = `sample.${extension ?? ""}`;
    return extension === undefined ? undefined : { files: [{ path: open, text: `${code}\n` }], open };
  }
}
