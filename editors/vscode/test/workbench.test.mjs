// The built package in a real VS Code. The tests type and click, and read what is displayed.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe } from "node:test";
import { binary, eventually } from "../../test/support.mjs";
import { callStack, gestures, lines, notifications, statusBar, suiteWith, tests, variables } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

describe("VS Code", () => {
  const code = new Workbench();
  const session = suiteWith(code);
  const { titleButton, debugButton, typeLineBelow, save, stopDebugging } = gestures(code);

  session("shows a slip, fixes it, saves, compiles, runs and emulates", "double.piton", async (file) => {
    await code.sees(statusBar, /words, loadable/);
    await typeLineBelow(4, "(ADD1-NTA)");
    await code.page.locator(".squiggly-error").waitFor();
    await code.sees(statusBar, /not proper/);
    await eventually(async () => {
      await code.press("Escape", "F8");
      await code.sees(".marker-widget", /no instruction ADD1-NTA/, 3000);
      await code.press("Escape", "Control+.");
      await code.sees(".action-widget .monaco-list-row.focused", /ADD1-NAT/, 10_000);
    });
    await code.press("Enter");
    await code.sees(statusBar, /words, loadable/);
    await save(file, /^ {6}\(ADD1-NAT\)$/m);

    await code.clickLens(/^Compile$/, lines, /\(INCR_<TSP>_<TSP>\{N\}\) +; line 5 {2}\(ADD1-NAT\)/);
    await titleButton("Run").click();
    await code.sees(lines, /THE-RESULT.*= \(NAT 44\)[^]*HALT after 10 steps/);
    await code.command("Piton: Emulate on the Processor");
    await code.sees(lines, /FM8502 agrees/);
    await titleButton("Show Core Image").click();
    await code.sees(lines, /core image of 1-double\.piton[^]*#x00000015 {2}\(NAT 21\)/);
    await code.command("Piton: Profile");
    await code.sees(lines, /\(ADD-NAT\).*1× [\d.]+%/);
    await code.command("Piton: Clear Results");
    await code.seesNo(lines, /HALT|1×/);
  });

  session("keeps a listing in step with the cursor and with edits", "double.piton", async (file) => {
    await titleButton("Compile").click();
    await code.sees(lines, /i-code of/);
    await code.goTo(4, 9);
    await eventually(async () => assert.match(await code.markedLines(1), /^.*\(TPUSH_\*\).*\n.*\(NAT 21\)$/));
    const opcode = code.page.locator(`${lines} span span`).getByText("TPOP_X", { exact: true }).first();
    const colour = (token) => token.evaluate((element) => element.ownerDocument.defaultView.getComputedStyle(element).color);
    await eventually(async () => assert.equal(await colour(opcode), await colour(code.page.locator(`${lines} span span`).getByText("CALL", { exact: true }))));
    await opcode.click();
    await eventually(async () => assert.match(await code.markedLines(0), /^ +\(ADD-NAT\)[^\n]*$/));

    await code.command("View: Focus First Editor Group");
    await typeLineBelow(4, "(NO-O)");
    await eventually(async () => assert.match(await code.decorations(), /Out of date/));
    await code.press("Escape", "ArrowLeft", "P");
    await code.sees(lines, /; line 5 {2}\(NO-OP\)/);
    await eventually(async () => assert.doesNotMatch(await code.decorations(), /Out of date/));
    await save(file, /NO-OP/);
  });

  session("draws the memory map on a click of the status bar, and follows edits", "double.piton", async (file) => {
    await code.page.locator(statusBar).filter({ hasText: "words, loadable" }).click();
    const map = code.webview();
    await map.getByRole("row", { name: /^DOUBLE 16 24/ }).waitFor();
    await eventually(async () => assert.ok((await map.locator(".overview").boundingBox()).height < 60, "the stylesheet has not loaded"));
    await code.command("View: Focus First Editor Group");
    await typeLineBelow(4, "(ADD1-NAT)");
    await map.getByRole("row", { name: /^DOUBLE 17 24/ }).waitFor();
    await save(file, /ADD1-NAT/);
  });

  session("says why a file with errors has no memory map", "double.piton", async (file) => {
    await code.sees(statusBar, /words, loadable/);
    await typeLineBelow(4, "(ADD1-NTA)");
    await code.sees(statusBar, /not proper/);
    await save(file, /ADD1-NTA/);
    await code.command("Piton: Show Memory Map");
    await code.sees(notifications, /has errors, so it has no memory map/);
    await code.command("Notifications: Clear All Notifications");
  });

  session("shows progress, cancels, takes settings and restarts", "endless.piton", async () => {
    await code.configure({ "piton.maxSteps": 77 });
    await titleButton("Run").click();
    await code.sees(statusBar, /still RUN after 77 steps/);
    await code.configure({ "piton.maxSteps": 0 });
    await code.command("Piton: Restart Server");
    await code.command("Piton: Show Log");
    await code.sees(".panel .view-line", /Starting[^]*Starting/);
    await titleButton("Run").click();
    await code.sees(notifications, /Running.*[\d,]+ steps/);
    await code.page.locator(notifications).getByRole("button", { name: "Cancel" }).click();
    await code.seesNo(notifications, /Running/);
    await code.sees(statusBar, /Running was cancelled/);
    await code.command("View: Toggle Panel Visibility");
    await code.configure({});
  });

  session("runs a state of an event file, by lens, by choice or at the cursor", "two-states.events", async () => {
    await code.clickLens(/^Run$/, lines, /= \(NAT 5\)/);
    await code.command("Piton: Run");
    await code.choose("STORES-NINE");
    await code.sees(lines, /= \(NAT 9\)/);
    await code.goTo(10, 5);
    await code.sees(statusBar, /STORES-NINE: \d+ words/);
    await titleButton("Compile").click();
    await code.sees(".tab", /STORES-NINE \(i-code\)/);
  });

  session("stops at a breakpoint on F5, steps back and shows the locals", "double.piton", async () => {
    await code.sees(statusBar, /words, loadable/);
    await code.goTo(14);
    await code.press("F9");
    await code.page.locator(".glyph-margin-widgets .codicon-debug-breakpoint").waitFor();
    await code.press("F5");
    await code.sees(callStack, /DOUBLE[^]*14:\d+[^]*MAIN/);
    await code.sees(variables, /SOME-NUMBER =\s*\(NAT 21\)\s*SO-FAR =\s*\(NAT 42\)/);
    await code.sees(variables, /stack\[0\] \(top\) =\s*\(NAT 42\)/);
    await code.sees(lines, /\(RET\).*stack now: top→ \(NAT 42\)/);
    await code.sees(lines, /SO-FAR = \(NAT 42\)/);

    await debugButton("Step Back").click();
    await code.sees(callStack, /DOUBLE[^]*13:\d+/);
    await code.sees(variables, /SO-FAR =\s*\(NAT 0\)/);
    await code.sees(callStack, /MAIN/);
    await code.seesNo(callStack, /Load More/);
    await eventually(async () => {
      await code.page.mouse.move(0, 0);
      await code.page.locator(`${lines} span span`).getByText(/^\s*SOME-NUMBER$/).nth(1).hover();
      await code.sees(".debug-hover-widget", /\(NAT 21\)/, 3000);
    });
    await stopDebugging();
  });

  session("debugs from a lens, on FM8502 and from launch.json", "double.piton", async () => {
    await code.command("View: Show Run and Debug");
    await code.clickLens(/^Debug$/, callStack, /MAIN[^]*4:\d+/);
    await stopDebugging();
    await code.command("Piton: Debug on the Processor");
    await code.sees(variables, /Registers/);
    await code.sees(".disassembly-view", /TPUSH_\*/);
    await code.press("F10");
    await code.sees(callStack, /MAIN[^]*5:\d+/);
    await code.press("F10");
    // In the middle of the CALL, which a step in the source would have passed, the argument is a bare word.
    await code.sees(variables, /stack\[0\] \(top\) =\s*21 \(#x00000015\)/);
    await stopDebugging();

    const configuration = { type: "piton", request: "launch", name: "Nine", program: "two-states.events", state: "stores-nine", stopOnEntry: true };
    mkdirSync(path.join(code.place.workspace, ".vscode"));
    writeFileSync(path.join(code.place.workspace, ".vscode/launch.json"), JSON.stringify({ version: "0.2.0", configurations: [configuration] }));
    await code.sees(".start-debug-action-item", /Nine/);
    await code.press("F5");
    await code.sees(callStack, /MAIN\s*two-states\.events/);
    await stopDebugging();
  });

  session("runs, covers and debugs tests in the Test Explorer", "double.piton", async () => {
    await code.command("Testing: Focus on Test Explorer View");
    await code.sees(tests, /factorial\.piton/);
    await code.command("View: Focus First Editor Group");
    await code.command("Test: Run Tests with Coverage in Current File");
    await code.page.locator(".glyph-margin-widgets .codicon-testing-passed-icon").waitFor();
    await code.page.locator(".glyph-margin-widgets .codicon-testing-failed-icon").waitFor();
    await code.seesDecoration(/✗/);
    await code.sees(".test-coverage-list-item", /double\.piton\s*55\.\d+%/);

    await code.command("View: Focus First Editor Group");
    await code.goTo(17);
    await code.command("Test: Debug Test at Cursor");
    await code.sees(lines, /SOME-NUMBER = \(NAT 2\)/);
    await stopDebugging();
  });

  session("opens an example from the walkthrough, and runs it", "endless.piton", async () => {
    await code.command("View: Close All Editor Groups");
    await code.command("Welcome: Open Walkthrough...");
    await code.choose("Get started with Piton");
    await code.page.getByRole("button", { name: "Open an Example", exact: true }).click();
    await code.choose("factorial.piton");
    await code.sees(statusBar, /words, loadable/);
    await code.page.getByText("Run it, on both machines").click();
    await code.page.locator(".gettingStartedDetailsContent").getByRole("button", { name: "Run", exact: true }).click();
    await code.sees(lines, /= \(NAT 3628800\)/);
  });
});

describe("VS Code in an untrusted workspace", () => {
  const code = new Workbench();
  const { workspace } = code.place;
  const evidence = path.join(workspace, "it-ran");
  mkdirSync(path.join(workspace, ".vscode"));
  writeFileSync(path.join(workspace, "own-server"), `#!/bin/sh\ntouch '${evidence}'\nexec '${binary}' "$@"\n`, { mode: 0o755 });
  writeFileSync(path.join(workspace, ".vscode/settings.json"), JSON.stringify({ "piton.server.path": path.join(workspace, "own-server") }));
  writeFileSync(path.join(workspace, "writes.prescheme"), '(write "x" (open-output-file "it-ran"))\n0\n');
  const session = suiteWith(code, { trusted: false });

  session("lets a program open no file, and does not debug", "writes.prescheme", async () => {
    await code.clickLens(/^Run$/, '.statusbar-item[id$="piton.outcome"]', /steps?/);
    await code.command("Piton: Debug");
    await code.sees(notifications, /Debugging needs a trusted workspace/);
    await code.command("Notifications: Clear All Notifications");
    assert.equal(existsSync(evidence), false);
  });

  session("takes the binary from the user's settings alone, and explains a missing one", "double.piton", async () => {
    await code.sees(statusBar, /Restricted Mode[^]*words, loadable/);
    await code.configure({ "piton.server.path": "./own-server" });
    await code.sees(notifications, /names "\.\/own-server", which is not a program that can be run\. Correct it/);
    await code.seesNo(statusBar, /loadable/);
    await code.configure({ "piton.server.path": binary });
    await code.sees(statusBar, /words, loadable/);
    assert.equal(existsSync(evidence), false);
  });
});
