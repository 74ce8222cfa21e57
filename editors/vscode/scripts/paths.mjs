// Where things are, for the scripts and the tests.
import { readFileSync } from "node:fs";
import path from "node:path";

export const extension = path.resolve(import.meta.dirname, "..");
export const root = path.resolve(extension, "../..");
export const manifest = JSON.parse(readFileSync(path.join(extension, "package.json"), "utf8"));
export const hostTarget = `${process.platform}-${process.arch}`;

export function vsixPath(target = hostTarget) {
  return path.join(root, "dist", `piton-${target}-${manifest.version}.vsix`);
}
