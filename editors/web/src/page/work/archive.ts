// A project as files on the user's disk: one file as itself, and several as a zip.
import { strToU8, unzipSync, zipSync } from "fflate";
import { mostBytes, mostFiles, type Project, type ProjectFile, readFiles, tooLarge, Unreadable } from "./format";

export function download({ name, files }: Project): void {
  const [only] = files.length === 1 && !files[0]?.path.includes("/") ? files : [];
  const bytes = only ? strToU8(only.text) : zipSync(Object.fromEntries(files.map(({ path, text }) => [path, strToU8(text)])));
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([new Uint8Array(bytes)], { type: "application/octet-stream" }));
  link.download = only?.path ?? `${name}.zip`;
  link.click();
  setTimeout(() => { URL.revokeObjectURL(link.href); }, 60_000);
}

function asText(path: string, bytes: Uint8Array): ProjectFile {
  try {
    return { path, text: new TextDecoder("utf-8", { fatal: true }).decode(bytes) };
  } catch {
    throw new Unreadable(`${path} is not text in UTF-8`);
  }
}

/** Leaves out folders, and what macOS and Git keep beside the user's files. */
function isWanted(path: string): boolean {
  return !path.endsWith("/") && !/(^|\/)(__MACOSX\/|\.git\/|\.DS_Store$)/.test(path);
}

function unzip(bytes: Uint8Array): Record<string, Uint8Array> {
  let size = 0;
  let count = 0;
  try {
    // The library gives a file no more room than the zip says that it needs.
    return unzipSync(bytes, {
      filter: ({ name, originalSize, size: packedSize }) => {
        if (!isWanted(name)) return false;
        size += Math.max(originalSize, packedSize);
        count++;
        if (size > mostBytes) throw tooLarge();
        if (count > mostFiles) throw new Unreadable(`it has more than ${mostFiles} files`);
        return true;
      },
    });
  } catch (error) {
    throw error instanceof Unreadable ? error : new Unreadable("it is a damaged zip");
  }
}

export function isZip(file: File): boolean {
  return /\.zip$/i.test(file.name);
}

/** Reads files that the user has chosen, with the zips among them unpacked. It rejects with Unreadable. */
export async function readChosen(chosen: File[]): Promise<ProjectFile[]> {
  if (chosen.reduce((sum, { size }) => sum + size, 0) > mostBytes) throw tooLarge();
  const files: ProjectFile[] = [];
  for (const file of chosen) {
    const buffer = await file.arrayBuffer().catch(() => { throw new Unreadable(`${file.name} is not a file that can be read`); });
    const bytes = new Uint8Array(buffer);
    const entries = isZip(file) ? unzip(bytes) : { [file.name]: bytes };
    files.push(...Object.entries(entries).map(([path, content]) => asText(path, content)));
  }
  return readFiles(files);
}
