import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { newHome, root } from "./support.mjs";

test("make install needs no Node.js where there is no VS Code", (t) => {
  const { home, remove } = newHome();
  t.after(remove);
  const tools = path.join(home, "tools");
  mkdirSync(tools);
  for (const tool of ["bash", "dirname", "git", "go", "make", "mkdir", "sed"]) {
    symlinkSync(execFileSync("sh", ["-c", `command -v ${tool}`], { encoding: "utf8" }).trim(), path.join(tools, tool));
  }

  const bindir = path.join(home, "Ann's bin");
  const printed = execFileSync("make", ["install", `BINDIR=${bindir}`], { cwd: root, env: { ...process.env, MAKEFLAGS: "", PATH: tools }, encoding: "utf8" });
  assert.match(execFileSync(path.join(bindir, "piton-lsp"), ["version"], { encoding: "utf8" }), /^piton-lsp \d/);
  assert.match(printed, /VS Code: skipped/);
  assert.match(printed, /Z3: not on the PATH[^]*apt-get install z3/);
  assert.match(printed, /vim\.opt\.runtimepath:append\('.*\/editors\/nvim'\)/);
  assert.match(printed, /setup\(\{ cmd = '.*\/Ann\\'s bin\/piton-lsp' \}\)/);
});
