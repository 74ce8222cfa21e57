// A newcomer's first hour in a real VS Code, with default settings: the editor always answers, and never misleads.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe } from "node:test";
import { eventually } from "../../test/support.mjs";
import { callStack, gestures, lines, notifications, statusBar, suiteWith, tests, variables } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

const outcome = '.statusbar-item[id$="piton.outcome"]';

const gcd = `(GCD (A B) ()
  (DL AGAIN () (PUSH-LOCAL B))
      (TEST-NAT-AND-JUMP ZERO DONE)
      (PUSH-LOCAL A)
      (PUSH-LOCAL B)
      (LT-NAT)
      (TEST-BOOL-AND-JUMP T SWAP)
      (PUSH-LOCAL A)
      (PUSH-LOCAL B)
      (SUB-NAT)
      (POP-LOCAL A)
      (JUMP AGAIN)
  (DL SWAP () (PUSH-LOCAL A))
      (PUSH-LOCAL B)
      (POP-LOCAL A)
      (POP-LOCAL B)
      (JUMP AGAIN)
  (DL DONE () (PUSH-LOCAL A))
      (RET))

(MAIN () ()
      (PUSH-CONSTANT (NAT 48))
      (PUSH-CONSTANT (NAT 18))
      (CALL GCD)
      (RET))`;

describe("A newcomer in VS Code", () => {
  const code = new Workbench();
  const session = suiteWith(code);
  const { titleButton, debugButton, typeLineBelow, save, stopDebugging } = gestures(code);
  const gutter = (state) => code.page.locator(`.glyph-margin-widgets .codicon-testing-${state}-icon`);
  const marks = (passed, failed) => eventually(async () => assert.deepEqual([await gutter("passed").count(), await gutter("failed").count()], [passed, failed]));
  const write = (name, text) => writeFileSync(path.join(code.place.workspace, name), text);
  write("wrong-gcd.piton", `${gcd.replace("T SWAP", "F SWAP").replace("\n\n", "\n".repeat(70))}\n`);

  /** Types lines without their indentation. */
  async function typeLines(source) {
    for (const line of source) {
      await code.page.keyboard.type(line.trim());
      // VS Code drops the server's indentation if another key comes before it.
      const label = /\(DL (\S+)/.exec(line)?.[1];
      if (label) await code.sees(lines, new RegExp(`^ {2}\\(DL ${label}`, "m"));
      await code.press("Enter");
      // VS Code closes a parenthesis only on a line that it has drawn.
      await code.page.evaluate(() => new Promise((resolve) => globalThis.requestAnimationFrame(() => globalThis.requestAnimationFrame(resolve))));
    }
  }

  /** Waits for the session to stop on entry, and lets it run. */
  async function runOn() {
    await code.sees(callStack, /DOUBLE/);
    await debugButton("Continue").click();
  }

  session("types a GCD in the formatter's layout, with hints on the way, and tries it", "empty.piton", async (file) => {
    const source = gcd.split("\n");
    await code.sees(statusBar, /words, loadable/);
    await code.command("Piton: Clear Results");
    await code.sees(outcome, /Results cleared/);
    await typeLines(source.slice(0, 5));
    await code.sees(lines, /\(PUSH-LOCAL B\).*A B ←top/);
    await typeLines(source.slice(5));
    await save(file, /CALL GCD/);
    assert.equal(readFileSync(file, "utf8").replace(/^ +$/gm, ""), `${gcd}\n`);
    assert.equal(await code.text(notifications), "");
    await code.sees(lines, /\(NAT 18\)\).*48 18 ←top/);

    await titleButton("Run").click();
    await code.sees(outcome, /HALT after \d+ steps, top of stack \(NAT 6\)/);
    await code.clickLens(/^Try…$/, ".quick-input-title", /GCD \(A B\)/);
    await code.page.keyboard.type("(NAT 35) (NAT 14)");
    await code.press("Enter");
    await code.sees(outcome, /\(NAT 7\)/);
    await code.command("Piton: Emulate a Call…");
    await code.sees(".quick-input-title", /Emulate on the Processor: GCD/);
    await code.press("Enter");
    await code.sees(outcome, /\(NAT 7\).*FM8502 agrees/);
    await code.command("Piton: Run a Call…");
    await code.sees(".quick-input-title", /Run: GCD/);
    await code.page.keyboard.type("(NAT 35)");
    await code.press("Enter");
    await code.sees(notifications, /GCD.*2/);
    await code.command("Notifications: Clear All Notifications");
    await code.command("Piton: Debug a Call…");
    await code.sees(".quick-input-title", /Debug: GCD/);
    await code.page.keyboard.type("(NAT 9) (NAT 4)");
    await code.press("Enter");
    await code.sees(variables, /A =\s*\(NAT 9\)\s*B =\s*\(NAT 4\)\s*stack =\s*empty/);
    await stopDebugging();
  });

  session("is offered Piton's way for a foreign opcode, and a push for PUSH", "double.piton", async (file) => {
    await code.sees(statusBar, /words, loadable/);
    await typeLineBelow(11, "(EQ-NAT)");
    await code.sees(statusBar, /not proper/);
    await code.command("Piton: Run");
    await code.sees(outcome, /1 error.*EQ-NAT/);
    await eventually(async () => {
      await code.press("Escape", "ArrowUp", "ArrowDown");
      await code.goTo(12, 9);
      await code.press("Control+.");
      await code.sees(".action-widget .monaco-list-row.focused", /\bEQ\b(?!-)/, 5000);
    });
    assert.doesNotMatch(await code.text(".action-widget"), /LT-NAT/);
    await code.press("Enter");
    await save(file, /^ {6}\(EQ\)$/m);

    await typeLineBelow(12, "(PUSH");
    await code.sees(".suggest-widget .monaco-list-row.focused", /^PUSH-(CONSTANT|LOCAL)/);
    await code.press("Escape");
    await save(file, /\(PUSH\)?$/m);
  });

  session("is warned of a failure, and led to it from off the screen", "wrong-gcd.piton", async () => {
    await code.page.locator(".squiggly-warning").waitFor();
    await code.goTo(10, 9);
    await code.press("F8");
    await code.sees(".marker-widget", /18[^]*48|48[^]*18/);
    await code.sees(statusBar, /Ln 10,/);
    await code.press("Escape", "Control+End");
    await code.seesNo(lines, /\(SUB-NAT\)/);
    await titleButton("Run").click();
    await code.sees(outcome, /wrong-gcd\.piton:10: .*48/);
    await code.sees(notifications, /SUB-NAT/);
    await code.page.locator(notifications).getByRole("button", { name: "Go to Line 10" }).click();
    await code.sees(statusBar, /Ln 10, Col 7/);
    await code.seesDecoration(/✗/);
    assert.match(await code.markedLines(0), /^ +\(SUB-NAT\)[^\n]*$/);
    const colours = await code.page.locator(".view-line span[class*=ced-]").evaluateAll((elements) =>
      elements.map((element) => element.ownerDocument.defaultView.getComputedStyle(element, "::after")).filter(({ content }) => content.includes("✗")).map(({ color }) => color));
    assert.match(colours[0], /^rgb\(2[45]\d, \d\d, \d\d\)$/, "the reason is not red");

    await code.press("Control+End");
    await code.seesDecoration(/✗ line 10/);
    await code.page.locator(outcome).click();
    await code.sees(statusBar, /Ln 10, Col 7/);
    await code.command("Piton: Clear Results");
    await eventually(async () => assert.doesNotMatch(await code.decorations(), /✗/));
  });

  session("sees one state of a test, however it is run", "double.piton", async (file) => {
    const lensOf = (title, index) => code.page.locator(".codelens-decoration a").filter({ hasText: title }).nth(index);
    const expect = async (digit) => {
      await code.command("View: Focus First Editor Group");
      await code.goTo(22, 28);
      await code.press("Delete", digit);
      await save(file, new RegExp(`\\(NAT ${digit}\\)\\)\\)\\)\\n$`));
    };
    await gutter("run").or(code.page.locator(".glyph-margin-widgets .testing-run-glyph")).first().waitFor();
    await code.command("Piton: Run Tests in File");
    await code.sees(outcome, /1 failed|1 of 2/);
    await marks(1, 1);
    await code.sees(lines, /DOUBLES-TWO.*✓/);
    await code.seesDecoration(/✗ the temporary stack: expected/);

    await expect("6");
    await eventually(async () => {
      await lensOf(/^Run test$/, 1).click();
      await code.sees(outcome, /passed/, 5000);
    });
    // The other test has not run since the edit.
    await marks(1, 0);
    await code.command("Testing: Focus on Test Explorer View");
    await code.page.locator(tests).filter({ hasText: path.basename(file) }).locator(".codicon-testing-passed-icon").waitFor();

    await expect("8");
    await marks(0, 0);
    await gutter("skipped").last().click();
    await marks(0, 1);
    await code.sees(outcome, /fail/);

    await expect("6");
    await eventually(async () => {
      await lensOf(/^Debug test$/, 1).click();
      await code.page.locator(".debug-toolbar").waitFor({ timeout: 5000 });
    });
    await code.command("View: Show Run and Debug");
    await runOn();
    await marks(1, 0);
    await code.sees(outcome, /EXPECTS-WRONGLY passed/);
    await code.page.locator(".debug-toolbar").waitFor({ state: "hidden" });

    await expect("8");
    await code.goTo(20);
    await code.command("Test: Debug Test at Cursor");
    await code.page.locator(".debug-toolbar").waitFor();
    await code.page.locator(variables).getByText("(NAT 3)").dblclick();
    await code.page.locator(".debug-variables input").fill("5");
    await code.press("Enter");
    await code.sees(variables, /\(NAT 5\)/);
    await runOn();
    await code.sees(".exception-widget", /TEST-FAILED/);
    await marks(0, 0);
    await debugButton("Restart").click();
    await code.sees(variables, /SOME-NUMBER =\s*\(NAT 3\)/);
    await runOn();
    await marks(0, 1);
    await stopDebugging();
  });

  session("debugs the unsaved text of a file that the program includes", "empty.piton", async () => {
    write("help.piton", "(HELP () () (RET))\n");
    write("user.piton", '(:include "help.piton")\n(MAIN () () (CALL HELP) (RET))\n');
    await code.open("help.piton");
    await code.page.keyboard.type("; unsaved");
    await code.press("Enter");
    // VS Code itself saves only the active group.
    await code.command("View: New Editor Group to the Right");
    await code.open("user.piton");
    await code.sees(statusBar, /words, loadable/);
    await code.command("Piton: Debug");
    await code.page.locator(".debug-toolbar").waitFor();
    assert.match(readFileSync(path.join(code.place.workspace, "help.piton"), "utf8"), /^; unsaved/);
    await stopDebugging();
  });

  session("compiles during a run on save, and hovers over the listing", "endless.piton", async (file) => {
    await code.configure({ "piton.runOnSave": true, "piton.maxSteps": 0 });
    // The client's first token after a restart once had the name of the server's first.
    await code.command("Piton: Restart Server");
    await code.sees(outcome, /restarted/);
    await code.press("Control+End", "Enter");
    await save(file, /\n *\n?$/);
    await code.sees(statusBar, /Running: [\d,]+ steps/);
    await titleButton("Compile").click();
    await code.sees(lines, /i-code of/);
    await code.sees(outcome, /word/);
    assert.doesNotMatch(await code.text(notifications), /already registered/);
    await code.configure({});
    await code.command("Piton: Restart Server");
    await eventually(async () => {
      await code.page.mouse.move(0, 0);
      await code.page.locator(`${lines} span span`).getByText("JUMP_*", { exact: true }).first().hover();
      await code.sees(".monaco-hover", /JUMP_\*[^]*assembles to/, 3000);
    });
  });

  session("finds the tutorial and the examples in the installed package", "empty.piton", async () => {
    await code.command("View: Close All Editor Groups");
    await code.command("Welcome: Open Walkthrough...");
    await code.choose("Get started with Piton");
    await code.page.getByText("Write your own", { exact: true }).click();
    await code.page.getByRole("button", { name: "Open the Tutorial" }).click();
    await code.sees(".tab", /Preview tutorial\.md/);
    const tutorial = code.page.locator("iframe.webview.ready").last().contentFrame().frameLocator("#active-frame");
    await tutorial.locator('a[data-href^="idioms.md"]').first().click();
    await code.sees(".tab", /Preview idioms\.md/);

    for (const example of ["fraction.piton", "total.events", "sieve.prescheme"]) {
      await code.command("View: Close All Editor Groups");
      await code.command("Piton: Open Example");
      await code.choose(example);
      await code.sees(".tab.active", new RegExp(example));
      await code.seesNo(outcome, /HALT|answer/);
      await code.command("Piton: Run");
      await code.sees(outcome, /HALT|answer/);
    }
  });
});
