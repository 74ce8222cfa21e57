// The editor's features, in each of the three languages.
import assert from "node:assert/strict";
import { test } from "node:test";
import { visits } from "./support.mjs";

const visit = visits();

/** Each has a subroutine DOUBLE-IT, which is called at `call` and misspelt in `mistake`. */
const schemeText = "(define (double-it n)\n(+ n n))\n(double-it 4)\n";
const cases = [
  {
    path: "a.piton", text: "(DOUBLE-IT (N) ()\n(PUSH-LOCAL N) (MULT2-NAT) (RET))\n(MAIN () () (PUSH-CONSTANT (NAT 4)) (CALL DOUBLE-IT) (RET))\n",
    call: [3, 45], mistake: (text) => text.replace("CALL DOUBLE-IT", "CALL DOUBEL-IT"), typed: [3, 13, "(PUSH-GLO"], completion: /PUSH-GLOBAL/,
  },
  ...["a.prescheme", "a.vlisp"].map((path) =>
    ({ path, text: schemeText, call: [3, 4], mistake: (text) => text.replace("(double-it 4", "(doubel-it 4"), typed: [4, 1, "(doub"], completion: /double-it/ })),
];

test("editing", async (t) => {
  const { user } = await visit(t);
  const { page } = user;

  for (const { path, text, call, mistake, typed, completion } of cases) {
    await t.test(`${path}: a problem, and its quick fix by keyboard`, async () => {
      await user.open({ [path]: mistake(text) });
      await user.sees(".cm-lintRange", /doubel-it/i);
      await user.goTo(...call);
      await user.keys("Control+.");
      await user.sees(".menu-item:focus", /double-it/i);
      await user.keys("Enter");
      await user.sees("#problems", "No problems");
      assert.equal(await user.text(), text);
    });

    await t.test(`${path}: colours, lenses, hover, rename, formatting and completion`, async () => {
      await user.open({ [path]: text });
      await user.sees(".token-function", /double-it/i);
      await user.sees(".lenses button", "Run");
      await user.goTo(...call);
      await user.keys("Control+i");
      await user.sees(".cm-lsp-hover-tooltip", /double-it/i);

      await user.keys("F2");
      await page.fill(".cm-lsp-rename-panel input", "TWICE");
      await user.keys("Enter");
      await user.seesNo("#editor .cm-line", /double-it/i);
      assert.equal((await user.text()).match(/twice/gi).length, 2);

      await user.choose("#edit", "Format");
      await user.sees("#editor .cm-line", /^ +\((PUSH-LOCAL|\+ n)/);

      await user.open({ [path]: text });
      await user.goTo(typed[0], typed[1]);
      await page.keyboard.type(typed[2]);
      await user.sees(".cm-tooltip-autocomplete [aria-selected]", completion);
    });
  }

  await t.test("stack hints, a fix from a problem's tooltip, and indentation", async () => {
    await user.open({ "a.piton": "(MAIN () ()\n      (PUSH-CONSTANT (NAT 7))\n      (EQ-NAT)\n      (RET))" });
    await user.sees(".hint", "7 ←top");
    await page.hover(".cm-lintRange-error");
    await user.press("Write (EQ)");
    await user.seesNo("#editor .cm-line", "EQ-NAT");
    await user.goTo(1, 12);
    await user.keys("Enter");
    await user.sees("#editor .cm-line", /^ {6}$/);
  });

  await t.test("definition, references and rename cross files", async () => {
    await user.open({ "main.piton": '(:include "lib/my sums.piton")\n(MAIN () () (CALL NOTHING) (RET))\n', "lib/my sums.piton": "\n(NOTHING () () (RET))\n" });
    await user.sees(".token-function", "NOTHING");
    await user.goTo(2, 20);
    await user.keys("F12");
    await user.sees("#file-tabs [aria-selected=true]", "lib/my sums.piton");
    await user.sees(".cm-activeLineGutter", "2");
    await user.keys("Shift+F12");
    await user.sees(".cm-lsp-reference", "CALL NOTHING");
    await user.keys("Escape", "F2");
    await page.fill(".cm-lsp-rename-panel input", "IDLE");
    await user.keys("Enter");
    await user.sees("#editor .cm-line", "(IDLE");
    await page.getByRole("tab", { name: "main.piton" }).click();
    await user.sees("#editor .cm-line", "(CALL IDLE)");
  });

  await t.test("the keyboard can leave the editor, and open an example", async () => {
    await user.goTo(1);
    await user.keys("Escape", "Tab");
    assert.equal(await page.locator("#editor :focus").count(), 0);
    await page.focus("#examples");
    await user.keys("Enter", "ArrowDown", "Enter");
    await user.sees("#file-tabs", "bits.piton");
    await user.keys("Control+Enter");
    await user.sees("#summary", "HALT");
  });
});
