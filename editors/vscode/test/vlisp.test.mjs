// VLISP Scheme in a real VS Code, with default settings: a search is typed, run, emulated and debugged.
import assert from "node:assert/strict";
import { readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe } from "node:test";
import { callStack, gestures, lines, statusBar, suiteWith, variables } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

const outcome = '.statusbar-item[id$="piton.outcome"]';
const size = '.statusbar-item[id$="piton.size"]';
const mode = '.statusbar-item[id="status.editor.mode"]';

describe("VLISP Scheme in VS Code", () => {
  const code = new Workbench();
  const session = suiteWith(code);
  const { debugButton, save, stopDebugging, typeProgram } = gestures(code);
  const model = readFileSync(path.join(code.place.workspace, "search.vlisp"), "utf8");
  writeFileSync(path.join(code.place.workspace, "empty.vlisp"), "");

  session("types a search, sees its values, and runs it on FM8502", "empty.vlisp", async (file) => {
    await code.sees(size, /\w/);
    await typeProgram(model);
    await save(file, /\+ 100/);
    assert.equal(readFileSync(file, "utf8").replace(/^ +$/gm, ""), model);

    await code.clickLens(/^Run$/, outcome, /answer 109/);
    await code.sees(lines, /^\(squares 4 '\(\)\).*\(1 4 9 16\)/m);
    await code.sees(".output-view .view-line", /^Searching$/m);
    await code.command("Piton: Compile");
    await code.sees(lines, /set-global!.*squares/);
    await code.page.locator(size).click();
    await code.sees(".quick-input-list", /squares\s*\d+ words, line 1/);
    await code.page.keyboard.type("first-above");
    await code.choose("first-above");
    await code.sees(statusBar, /Ln 6, Col 1/);
    await code.command("Piton: Emulate on the Processor");
    await code.sees(outcome, /answer 109.*FM8502 agrees/);
    await code.command("View: Toggle Panel Visibility");
  });

  session("draws the heap, and fades it after an edit", "garbage.vlisp", async (file) => {
    await code.clickLens(/^Show heap/, outcome, /answer 40/);
    const caption = await code.webview().getByText(/\d+ collections, which kept/).textContent();
    assert.equal(await code.webview().locator("svg circle").count(), Number.parseInt(caption));
    assert.doesNotMatch(await code.text(".tab"), /\(heap\)/);
    await code.command("View: Focus First Editor Group");
    await code.page.keyboard.type(";");
    await code.webview().getByText(/Out of date/).waitFor();
    await save(file, /^;;/);
  });

  session("debugs forwards and back, through a tail call and a continuation", "search.vlisp", async () => {
    const toggleBreakpoint = async (line) => {
      await code.goTo(line);
      await code.press("F9");
    };
    await code.sees(size, /\d words/);
    await toggleBreakpoint(4);
    await code.page.locator(".glyph-margin-widgets .codicon-debug-breakpoint").waitFor();
    await code.press("F5");
    await code.page.locator(".debug-toolbar").waitFor();
    await code.command("View: Show Run and Debug");
    await code.sees(variables, /\bn =\s*4\b/);
    await debugButton("Continue").click();
    await code.sees(variables, /\bn =\s*3\b/);
    assert.equal((await code.text(callStack)).match(/squares/g).length, 1, "a tail call leaves no frame");
    await debugButton("Reverse").click();
    await code.sees(variables, /\bn =\s*4\b/);

    await code.command("View: Focus First Editor Group");
    await toggleBreakpoint(4);
    await toggleBreakpoint(11);
    await debugButton("Continue").click();
    await code.sees(variables, /\bn =\s*9\b/);
    await debugButton("Step Into").click();
    await code.sees(statusBar, /Ln 19,/);
    await debugButton("Step Back").click();
    await code.sees(statusBar, /Ln 11,/);
    await code.sees(variables, /\bn =\s*9\b/);
    await stopDebugging();
  });
});

describe("VS Code in a folder of another Scheme's files", () => {
  const code = new Workbench();
  const { workspace } = code.place;
  const model = readFileSync(path.join(workspace, "search.vlisp"), "utf8");
  for (const name of readdirSync(workspace)) rmSync(path.join(workspace, name), { recursive: true });
  // A shell would make something else of this name.
  writeFileSync(path.join(workspace, "a;$HOME.scm"), model);
  // The terminal then draws text, which a test can read.
  const session = suiteWith(code, { settings: { "terminal.integrated.gpuAcceleration": "off" } });

  session("takes .scm only after the setting, and loads it at a prompt", "a;$HOME.scm", async () => {
    await code.sees(mode, /^Scheme$/);
    await code.seesNo(size, /\w/);
    const testingView = code.page.locator('.activitybar [aria-label^="Testing"]').first();
    await testingView.waitFor({ state: "hidden" });
    await code.configure({ "piton.files.scm": true });
    await code.sees(mode, /VLISP Scheme/);
    await code.sees(size, /\d words/);
    await testingView.waitFor();

    await code.command("Piton: Open Scheme REPL");
    await code.sees(".xterm-rows > div", /Tab completes[^]*^>/m);
    await code.page.keyboard.type("(squares 3 '(end))\n");
    await code.sees(".xterm-rows > div", /^\(1 4 9 end\)/m);
    await code.press("Control+d");
    await code.command("View: Focus First Editor Group");

    await code.configure({});
    await code.sees(mode, /^Scheme$/);
    await code.command("Change Language Mode");
    await code.page.keyboard.type("VLISP");
    await code.choose("VLISP Scheme");
    await code.clickLens(/^Run$/, outcome, /answer 109/);
  });
});

describe("VS Code in a folder of plain text", () => {
  const code = new Workbench();
  const { workspace } = code.place;
  for (const name of readdirSync(workspace)) rmSync(path.join(workspace, name), { recursive: true });
  writeFileSync(path.join(workspace, "notes.txt"), "Nothing to run.\n");
  const session = suiteWith(code, { settings: { "piton.files.scm": true } });

  session("does not start the extension until a .scm file is opened", "notes.txt", async () => {
    const running = ".runtime-extensions-editor .name";
    await code.command("Developer: Show Running Extensions");
    // This extension is among the last to start.
    await code.sees(running, /Merge Conflict/);
    assert.doesNotMatch(await code.text(running), /Piton/);
    writeFileSync(path.join(workspace, "late.scm"), "(+ 1 2)\n");
    await code.open("late.scm");
    await code.sees(mode, /VLISP Scheme/);
  });
});
