// A project of several files in a real VS Code, with default settings: every result is true of all of them.
import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe } from "node:test";
import { eventually } from "../../test/support.mjs";
import { callStack, gestures, lines, notifications, statusBar, suiteWith, tests, variables } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

const outcome = '.statusbar-item[id$="piton.outcome"]';
const output = ".output-view .view-line";
const lenses = ".codelens-decoration";

const project = {
  "lib.piton": `(TWICE (N) ()
      (PUSH-LOCAL N)
      (PUSH-LOCAL N)
      (ADD-NAT)
      (RET))
`,
  "main.piton": `(:include "lib.piton")
(MAIN () ()
      (PUSH-CONSTANT (NAT 21))
      (CALL TWICE)
      (RET))
(:test FOUR (:call TWICE (NAT 2)) (:expect (:temp-stk (NAT 4))))
`,
  "previous.piton": `(:contract PREVIOUS (:takes (N NAT)) (:returns (P NAT)))
(PREVIOUS (N) () (PUSH-LOCAL N) (SUB1-NAT) (RET))
`,
  "caller.piton": `(:include "previous.piton")
(:contract CALLER (:takes (N (NAT 1 9))) (:returns (P NAT)))
(CALLER (N) () (PUSH-LOCAL N) (CALL PREVIOUS) (RET))
`,
  "twins.vlisp": "(define (one) 1)\n(:test same (one) 2)\n(:test same (one) 1)\n",
  "more/sums.prescheme": "(define (sum a b) (+ a b))\n(:test five (sum 2 3) 5)\n(:test six (sum 2 3) 6)\n0\n",
  "lib.vlisp": "(define (scale x) (* x 2))\n",
  "loader.vlisp": '(load "lib.vlisp")\n(display (scale 5))\n(:test ten (scale 5) 10)\n',
  "reader.vlisp": '(load "lib.vlisp")\n(display (scale (read)))\n',
  ".vscode/launch.json": JSON.stringify({ configurations: [{ type: "piton", request: "launch", name: "Read", program: "reader.vlisp", input: "617" }] }),
  "slow.prescheme": "(define (spin n) (if (= n 0) 0 (spin (- n 1))))\n(spin 100000000)\n",
  "down.prescheme": "(define (down k)\n  (write-int k)\n  (if (< k 3)\n      (* k 77)\n      (down (- k 1))))\n(down 9)\n",
  "notes.txt": "Nothing to run.\n",
};

describe("A project of several files in VS Code", () => {
  const code = new Workbench();
  const { workspace } = code.place;
  const at = (name) => path.join(workspace, name);
  for (const name of readdirSync(workspace)) rmSync(at(name), { recursive: true });
  for (const folder of ["more", ".vscode"]) mkdirSync(at(folder));
  for (const [name, text] of Object.entries(project)) writeFileSync(at(name), text);
  // The terminal then draws text, which a test can read.
  const session = suiteWith(code, { settings: { "terminal.integrated.gpuAcceleration": "off" } });
  const { debugButton, save } = gestures(code);
  const gutter = (state) => code.page.locator(`.glyph-margin-widgets .codicon-testing-${state}-icon`);

  async function open(file) {
    await code.open(file);
    await code.sees('.statusbar-item[id$="piton.size"]', /\w/);
  }

  session("runs all tests before the Testing view was opened, and follows a folder", "notes.txt", async () => {
    await open("main.piton");
    await code.command("Test: Run All Tests");
    await code.sees(outcome, /6 tests in 4 files: 4 passed, 2 failed\. more\/sums\.prescheme:3: /);

    await open("twins.vlisp");
    await code.sees(outcome, /6 tests in 4 files/);
    await gutter("failed").waitFor();
    await gutter("passed").waitFor();
    await code.sees(".test-error-content-widget", /^1 != 2$/);
    await code.sees(lines, /\(one\) 1\).*✓/);
    assert.doesNotMatch(await code.decorations(), /✗/, "two messages stand on one line");
    await code.keepPicture("twins");

    await code.command("Testing: Focus on Test Explorer View");
    await code.sees(tests, /more\/sums\.prescheme/);
    renameSync(at("more"), at("moved"));
    await code.seesNo(tests, /more\/sums/);
    await code.sees(tests, /moved\/sums\.prescheme/);
    rmSync(at("moved"), { recursive: true });
    await code.seesNo(tests, /sums/);
    await code.command("View: Toggle Panel Visibility");
  });

  session("keeps results while a library is opened and closed, and drops them when it changes", "notes.txt", async () => {
    const runAll = async () => {
      await code.command("Piton: Run Tests in File");
      await gutter("passed").waitFor();
      await code.command("Piton: Run");
      await code.sees(outcome, /\(NAT 42\)/);
    };
    const seesNoResults = async () => {
      await gutter("skipped").waitFor();
      await code.seesNo(outcome, /NAT|passed/);
      await code.seesNo(lines, /HALT|✓/);
    };
    await open("main.piton");
    await runAll();
    await open("lib.piton");
    await code.command("View: Close Editor");
    await code.sees(outcome, /\(NAT 42\)/);
    await code.sees(lines, /HALT/);
    await gutter("passed").waitFor();

    await open("lib.piton");
    await code.page.keyboard.type(" ");
    await open("main.piton");
    await seesNoResults();
    await code.command("File: Save All Files");
    await code.page.locator(".tab.dirty").waitFor({ state: "hidden" });
    await code.command("View: Close Other Editors in Group");

    await runAll();
    writeFileSync(at("lib.piton"), project["lib.piton"].replace("ADD-NAT", "SUB-NAT"));
    await seesNoResults();
    await code.command("Test: Run All Tests");
    await gutter("failed").waitFor();
    writeFileSync(at("lib.piton"), project["lib.piton"]);
    await seesNoResults();
  });

  session("debugs the test at the cursor on FM8502, and drops its verdict when the library changes", "notes.txt", async () => {
    await open("main.piton");
    await code.goTo(2);
    await code.command("Piton: Debug Test at Cursor on the Processor");
    await code.sees(notifications, /Put the cursor in a/);
    await code.command("Notifications: Clear All Notifications");
    await code.goTo(6, 4);
    await code.command("Piton: Debug Test at Cursor on the Processor");
    await code.sees(".disassembly-view", /\w/);
    await code.command("View: Show Run and Debug");
    await code.sees(callStack, /TWICE/);
    await code.sees(variables, /Registers/);
    await debugButton("Continue").click();
    await code.sees(outcome, /FOUR passed/);
    await code.command("View: Close All Editor Groups");
    await open("main.piton");
    await gutter("passed").waitFor();
    writeFileSync(at("lib.piton"), `; changed\n${project["lib.piton"]}`);
    await gutter("skipped").waitFor();
  });

  session("shows no tick for the caller of a refuted contract in an included file", "notes.txt", async () => {
    await open("caller.piton");
    await code.sees(lenses, /PREVIOUS/);
    assert.doesNotMatch(await code.text(lenses), /✓ proved/);
    writeFileSync(at("previous.piton"), project["previous.piton"].replace("(N NAT)", "(N (NAT 1 9))"));
    await code.sees(lenses, /✓ proved/);
  });

  session("names the program of each output, and has one emulation at a time", "notes.txt", async () => {
    await open("down.prescheme");
    await code.command("Piton: Run");
    await code.sees(output, /^\[Output of down\.prescheme\]\n98765432/);
    await open("slow.prescheme");
    await code.command("Piton: Emulate on the Processor");
    await code.sees(notifications, /Emulating/);
    const first = await code.page.locator(notifications).filter({ hasText: "Emulating" }).elementHandle();
    await code.command("Piton: Emulate on the Processor");
    await first.waitForElementState("hidden");
    await code.sees(notifications, /Emulating/);
    assert.doesNotMatch(await code.text(outcome), /cancelled/);
    await code.page.locator(notifications).getByRole("button", { name: "Cancel" }).click();
    await code.sees(outcome, /Emulating was cancelled/);
    await code.seesNo(output, /\w/);
    await code.command("View: Toggle Panel Visibility");
  });

  session("runs, debugs and prompts with the unsaved text of a loaded library", "notes.txt", async () => {
    const scaleBy = async (digit) => {
      await open("lib.vlisp");
      await code.goTo(1, 24);
      await code.press("Delete", digit, "Escape");
      await open("loader.vlisp");
    };
    await open("loader.vlisp");
    await code.command("Piton: Run Tests in File");
    await gutter("passed").waitFor();
    await code.command("Piton: Run");
    await code.sees(output, /^\[Output of loader\.vlisp\]\n10/);
    await scaleBy("3");
    await gutter("skipped").waitFor();
    await code.sees(output, /^\[Out of date/);
    await code.command("Piton: Run");
    await code.sees(output, /^\[Output of loader\.vlisp\]\n15/);
    await code.command("Piton: Run Tests in File");
    await code.sees(outcome, /1 failed\. loader\.vlisp:3: .*found 15/);

    await code.command("Piton: Open Scheme REPL");
    await code.sees(".xterm-rows > div", /15[^]*>/);
    await code.press("Control+d");
    // A terminal that closes moves the focus, which must not happen in the middle of the next edit.
    await code.seesNo(".xterm-rows > div", /15/);
    await scaleBy("2");
    await code.goTo(3, 3);
    await code.command("Test: Debug Test at Cursor");
    await code.sees(callStack, /loader\.vlisp/);
    assert.equal(readFileSync(at("lib.vlisp"), "utf8"), project["lib.vlisp"]);
    await debugButton("Continue").click();
    await code.sees(outcome, /ten passed/);
    await gutter("passed").waitFor();
  });

  session("debugs a program with the input of its launch configuration", "notes.txt", async () => {
    await open("reader.vlisp");
    await code.command("Debug: Start Debugging");
    await code.command("Debug Console: Focus on Debug Console View");
    await code.sees(".repl .monaco-list-row", /1234/);
    await code.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
    await code.command("View: Toggle Panel Visibility");
  });

  session("runs a loader again when its library is saved", "notes.txt", async () => {
    await code.configure({ "piton.runOnSave": true });
    await open("loader.vlisp");
    await open("lib.vlisp");
    await code.goTo(1, 24);
    await code.press("Delete", "7", "Escape");
    await save(at("lib.vlisp"), /x 7/);
    await open("loader.vlisp");
    await code.command("Output: Show Output Channels...");
    await code.choose("Piton Program Output");
    await code.sees(output, /^\[Output of loader\.vlisp\]\n35/);
    await code.sees(outcome, /done after/);
    await code.configure({});
    await code.command("View: Toggle Panel Visibility");
  });

  session("puts the news first beside a listing, which follows the cursor and outlasts a reload", "notes.txt", async () => {
    await open("down.prescheme");
    await code.command("Piton: Emulate on the Processor");
    await code.sees(lines, /\(down 9\)\s*FM8502 agrees/);
    await code.command("Piton: Compile to C");
    await code.sees(".tab", /down \(compiled\)\.c/);
    await code.goTo(4, 8);
    await eventually(async () => assert.match(await code.markedLines(1), /77/));
    await code.reload();
    await code.sees(".tab", /down \(compiled\)\.c/);
    await code.sees(statusBar, /\d words/);
    await code.command("View: Focus First Editor Group");
    await code.goTo(5, 8);
    await eventually(async () => assert.match(await code.markedLines(1), /k - 1/));
  });
});
