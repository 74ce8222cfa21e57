// PreScheme in a real VS Code, with default settings: a sieve is typed, run, tested and debugged.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe } from "node:test";
import { eventually } from "../../test/support.mjs";
import { callStack, gestures, lines, statusBar, suiteWith, tests, variables } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

const outcome = '.statusbar-item[id$="piton.outcome"]';
const listing = ".editor-group-container:not(.active) .view-line";

describe("PreScheme in VS Code", () => {
  const code = new Workbench();
  const session = suiteWith(code);
  const { debugButton, save, stopDebugging, typeProgram } = gestures(code);
  const model = readFileSync(path.join(code.place.workspace, "primes.prescheme"), "utf8");
  writeFileSync(path.join(code.place.workspace, "empty.prescheme"), "");

  session("types a sieve, sees its types, and runs it on FM8502 with one click", "empty.prescheme", async (file) => {
    await code.sees('.statusbar-item[id$="piton.size"]', /\w/);
    await code.command("Piton: Clear Results");
    await code.sees(outcome, /Results cleared/);
    await typeProgram(model);
    await save(file, /count-primes 100/);
    assert.equal(readFileSync(file, "utf8").replace(/^ +$/gm, ""), model);
    await code.sees(lines, /\(define \(count-primes.*Int/);
    await code.sees(statusBar, /\d words/);

    await code.clickLens(/^Emulate/, outcome, /answer 25.*FM8502 agrees/);
    await code.sees(lines, /\(count-primes 100\).*answer 25/);
    await code.sees(".output-view .view-line", /^Counting the primes below 100$/m);
    await code.command("View: Toggle Panel Visibility");

    await code.command("View: Focus First Editor Group");
    await code.goTo(19, 15);
    await code.press("Delete", "Delete", "Delete");
    await code.page.keyboard.type("#t");
    await code.page.locator(".squiggly-error").waitFor();
    await code.press("Escape", "F8");
    await code.sees(".marker-widget", /Bool[^]*Int|Int[^]*Bool/);
    await save(file, /#t/);
  });

  session("offers what the language has, and links the listings to the source", "primes.prescheme", async () => {
    await code.sees(statusBar, /\d words/);
    await code.press("F1");
    await code.page.keyboard.type("Piton: ");
    await code.sees(".quick-input-list", /Compile to Piton/);
    assert.doesNotMatch(await code.text(".quick-input-list"), /a Call/);
    await code.press("Escape");

    await code.command("Piton: Compile");
    await code.sees(".tab", /primes\.prescheme \(byte code\)/);
    await code.goTo(4, 5);
    await eventually(async () => assert.match(await code.markedLines(1), /vector-set!/));
    await code.command("Piton: Compile to C");
    await code.sees(listing, /heap\[marks \+ k\] = 1;/);
    await code.command("Piton: Compile to Piton");
    await code.sees(listing, /PUSH-/);
    await code.goTo(12, 20);
    await eventually(async () => assert.match(await code.markedLines(1), /ADD1-INT/));
    await code.page.locator(".tab").filter({ hasText: "(compiled).piton" }).click();
    await code.sees('.statusbar-item[id="status.editor.mode"]', /^\s*Piton$/);
    await code.press("Control+f");
    await code.page.keyboard.type("CALL MULTIPLY");
    await code.press("Escape");
    await eventually(async () => assert.match(await code.markedLines(0), /\(\* step step\)/));

    await code.command("Piton: Run on a Machine…");
    await code.choose("Run on the concrete machine");
    await code.sees(outcome, /answer 25/);
    await code.command("View: Toggle Panel Visibility");
    await code.page.locator(statusBar).filter({ hasText: /\d words/ }).click();
    await code.webview().getByText("Programs").last().waitFor();
  });

  session("finds a test on disk, and runs it with coverage", "primes.prescheme", async (file) => {
    await code.command("Testing: Focus on Test Explorer View");
    await code.sees(tests, /^primes\.prescheme/m);
    await code.command("View: Focus First Editor Group");
    await code.command("Test: Run Tests with Coverage in Current File");
    await code.page.locator(tests).filter({ hasText: path.basename(file) }).locator(".codicon-testing-passed-icon").waitFor();
    await code.sees(".pane:has(.pane-header[aria-label^='Test Coverage']) .monaco-list-row", /primes\.prescheme[^]*\d%/);
  });

  session("debugs forwards and back with the user's names", "primes.prescheme", async () => {
    await code.sees(statusBar, /\d words/);
    await code.goTo(4);
    await code.press("F9");
    await code.page.locator(".glyph-margin-widgets .codicon-debug-breakpoint").waitFor();
    await code.press("F5");
    await code.page.locator(".debug-toolbar").waitFor();
    await code.command("View: Show Run and Debug");
    await code.sees(callStack, /strike![^]*count-primes|strike![^]*loop/);
    await code.sees(variables, /\bk =\s*4\b/);
    await debugButton("Continue").click();
    await code.sees(variables, /\bk =\s*6\b/);
    await debugButton("Reverse").click();
    await code.sees(variables, /\bk =\s*4\b/);
    await debugButton("Step Back").click();
    await code.sees(statusBar, /Ln [23],/);
    await stopDebugging();
  });

  session("debugs on the machine that the user chooses", "primes.prescheme", async () => {
    await code.sees(statusBar, /\d words/);
    await code.command("View: Show Run and Debug");
    for (const [machine, selector, shown] of [["the concrete machine", variables, /\bsp\b|[Ss]tore/], ["the generated Piton", lines, /PUSH-/]]) {
      await code.command("Piton: Debug on a Machine…");
      await code.choose(`Debug on ${machine}`);
      await code.sees(selector, shown);
      await stopDebugging();
    }
  });
});
