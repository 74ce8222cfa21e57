// Collects the licences of what the site holds of other people's work. They ask to be passed on with it.
import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";

/** Returns the licences of some libraries, which are given as pairs of a name and a folder. */
export function licencesOf(libraries) {
  return [...new Map(libraries)].sort().map(([name, folder]) => {
    const texts = readdirSync(folder).filter((file) => /^licen[cs]e/i.test(file)).map((file) => readFileSync(join(folder, file), "utf8"));
    return `== ${name} ==\n\n${texts.join("\n")}\n`;
  }).join("\n");
}

/** Returns the name and folder of the npm package of each of some source files that is in one. */
export function packagesOf(paths) {
  return paths.flatMap((path) => {
    const [folder, name] = /^.*node_modules\/((?:@[^/]+\/)?[^/]+)/.exec(path) ?? [];
    return folder ? [[name, resolve(folder)]] : [];
  });
}
