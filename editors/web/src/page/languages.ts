// What each language offers. editors/grammar writes the list from the server's own tables.
import { languages, targets } from "../../../vscode/src/languages.json";

export { targets };

export interface Language {
  id: string;
  title: string;
  extensions: string[];
  features: string[];
  listings: string[];
}

export const allLanguages: Language[] = languages;

export function extensionOf(path: string): string {
  return /\.([^./]+)$/.exec(path)?.[1] ?? "";
}

/** Returns undefined for a file that is only data. */
export function languageOf(path: string): Language | undefined {
  // On a disk, .scm may belong to another Scheme. Here there is no other.
  const extension = extensionOf(path).replace(/^scm$/, "vlisp");
  return allLanguages.find(({ extensions }) => extensions.includes(extension));
}

export function hasFeature(path: string, feature: string): boolean {
  return languageOf(path)?.features.includes(feature) ?? false;
}

export function isPiton(path: string): boolean {
  return languageOf(path)?.id === "piton";
}
