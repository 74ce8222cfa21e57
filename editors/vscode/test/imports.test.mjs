// The extension's modules must not import each other in a circle, not even for types alone.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import typescript from "typescript";
import { extension } from "../scripts/paths.mjs";

const folder = path.join(extension, "src");
const modules = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith(".ts"));

function importsOf(module) {
  const { importedFiles } = typescript.preProcessFile(readFileSync(path.join(folder, module), "utf8"));
  return importedFiles
    .filter(({ fileName }) => fileName.startsWith("."))
    .map(({ fileName }) => path.join(path.dirname(module), `${fileName}.ts`))
    .filter((name) => modules.includes(name));
}

test("no modules import each other in a circle", () => {
  const cleared = new Set();
  function visit(module, importers) {
    const chain = [...importers, module];
    assert.ok(!importers.includes(module), `an import circle: ${chain.slice(chain.indexOf(module)).join(" → ")}`);
    if (cleared.has(module)) return;
    for (const imported of importsOf(module)) visit(imported, chain);
    cleared.add(module);
  }
  assert.notDeepEqual(importsOf("extension.ts"), []);
  for (const module of modules) visit(module, []);
});
