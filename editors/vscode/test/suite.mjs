// What the suites that run in a real VS Code share.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { after, before, test } from "node:test";
import { eventually } from "../../test/support.mjs";

export const lines = ".editor-instance .view-line";
export const statusBar = ".statusbar-item";
export const notifications = ".notifications-toasts .notification-list-item";
export const variables = ".debug-variables .monaco-list-row";
export const callStack = ".debug-call-stack .monaco-list-row";
export const tests = ".test-explorer .monaco-list-row";

/** Starts a VS Code for the enclosing suite, and returns a function that defines a test on a fresh copy of a file, or on empty.piton. */
export function suiteWith(code, options) {
  before(() => code.start(options));
  after(() => code.close());
  let copies = 0;
  return (name, original, steps) => test(name, async () => {
    const file = `${++copies}-${original}`;
    const copy = path.join(code.place.workspace, file);
    try {
      await code.command("View: Close All Editor Groups");
      writeFileSync(copy, original === "empty.piton" ? "" : readFileSync(path.join(code.place.workspace, original)));
      await code.open(file);
      await steps(copy);
    } catch (failure) {
      await code.keepPicture(name);
      // An unsaved file would stop the next test with a dialog.
      await code.command("File: Save All Files");
      throw failure;
    }
  });
}

/** Things that a user does, in several steps each. */
export function gestures(code) {
  const titleButton = (name) => code.page.locator(`.editor-actions a[aria-label="${name}"]`).first();
  const debugButton = (name) => code.page.locator(`.debug-toolbar a[aria-label^="${name}"]`);

  async function typeLineBelow(line, text) {
    await code.goTo(line);
    await code.press("End", "Enter");
    await code.page.keyboard.type(text);
  }

  /** Types a Scheme program without its indentation, which the editor must supply. */
  async function typeProgram(text) {
    for (const [i, line] of text.trimEnd().split("\n").entries()) {
      // VS Code drops the server's indentation if another key comes before it.
      const column = line.search(/\S/) + 1;
      if (line) await code.sees(statusBar, new RegExp(`Ln ${i + 1}, Col ${column}$`, "m"));
      await code.page.keyboard.type(line.trim(), { delay: 15 });
      await code.press("Escape", "Enter");
    }
    await code.sees(statusBar, /, Col 1$/m);
  }

  async function save(file, pattern) {
    await code.press("Control+s");
    await eventually(() => assert.match(readFileSync(file, "utf8"), pattern));
    await code.page.locator(".tab.dirty").waitFor({ state: "hidden" });
  }

  async function stopDebugging() {
    await debugButton("Stop").click();
    await code.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
  }

  return { titleButton, debugButton, typeLineBelow, typeProgram, save, stopDebugging };
}
