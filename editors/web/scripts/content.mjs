// What the page takes from the rest of the repository.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./parts.mjs";

/**
 * Returns the texts of the files in one of the repository's folders, by name.
 * @param {string} folder
 * @param {RegExp} pattern which names to take
 * @returns {Record<string, string>}
 */
export function textsIn(folder, pattern) {
  const names = readdirSync(join(root, folder)).filter((name) => pattern.test(name)).sort();
  return Object.fromEntries(names.map((name) => [name, readFileSync(join(root, folder, name), "utf8")]));
}
