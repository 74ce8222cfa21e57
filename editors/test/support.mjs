// What the tests of every editor share.
import { execFileSync } from "node:child_process";
import { cpSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";

export const root = path.resolve(import.meta.dirname, "../..");

/** The server that editors.mk builds for the tests. */
export const binary = path.join(root, "dist/piton-lsp");

/** How long a condition may take, in milliseconds. It is generous because only a failure waits it out. */
export const patience = Number(process.env.PITON_TEST_PATIENCE ?? 60) * 1000;

/** Runs one of editors/scripts, and returns the path that it prints. */
export function fetched(script, ...args) {
  return execFileSync(path.join(root, "editors/scripts", script), args, { encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

/** A temporary home folder, whose workspace has the examples and the tests' own files. */
export function newHome() {
  const home = mkdtempSync(path.join(tmpdir(), "piton-"));
  const workspace = path.join(home, "examples");
  cpSync(path.join(root, "examples"), workspace, { recursive: true });
  cpSync(path.join(import.meta.dirname, "workspace"), workspace, { recursive: true });
  const inherited = Object.entries(process.env).filter(([name]) => !/^(XDG_|VSCODE_|NODE_TEST|TMUX|VIM|NVIM)|_proxy$/i.test(name));
  const env = { ...Object.fromEntries(inherited), HOME: home, LANG: "C.UTF-8", LC_ALL: "C.UTF-8" };
  return { home, workspace, env, remove: () => rmSync(home, { recursive: true, force: true, maxRetries: 10 }) };
}

/** Repeats a check until it stops throwing, and throws its last failure if it never does. */
export async function eventually(check, milliseconds = patience) {
  for (const end = Date.now() + milliseconds; ; await delay(50)) {
    try {
      return await check();
    } catch (failure) {
      if (Date.now() > end) throw failure;
    }
  }
}
