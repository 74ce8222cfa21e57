// The picture of the ladder in a real VS Code.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { describe } from "node:test";
import { eventually } from "../../test/support.mjs";
import { suiteWith } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

describe("The ladder in VS Code", () => {
  const code = new Workbench();
  const session = suiteWith(code);
  const inView = (selector) => code.webview().locator(selector);
  const shows = (selector, pattern) => eventually(async () => assert.match((await inView(selector).allTextContents()).join("\n"), pattern));

  session("steps by keyboard, lights a value, follows the theme and notices an edit", "signs.piton", async (file) => {
    await code.clickLens(/^Ladder$/, ".tab", /Ladder: \d+-signs/);
    await shows(".ladder-total", /of 9/);
    await inView(".ladder-footer").click();
    await code.press("ArrowRight", "ArrowRight", "ArrowRight", "Shift+ArrowRight");
    await shows(".ladder-ran", /1 of 3 i-codes/);
    await inView(".ladder-p .ladder-line").filter({ hasText: "(RET)" }).press("Enter");
    await shows(".ladder-edge.is-bottom", /^(✓ commutes\n?){3}$/);
    await shows(".ladder-temp .is-dead", /\(INT 3\)/);
    await inView(".ladder-temp .ladder-p.is-changed").hover();
    await shows(".is-lit .ladder-value", /^(\(INT -1\)\n){3}1{32}/);

    const background = () => inView(".ladder").evaluate((view) => view.ownerDocument.defaultView.getComputedStyle(view).backgroundColor);
    assert.equal(await background(), "rgb(31, 31, 31)");
    await code.configure({ "workbench.colorTheme": "Default Light Modern" });
    await eventually(async () => assert.equal(await background(), "rgb(255, 255, 255)"));

    writeFileSync(file, "(<I>X</I> () () (RET)) (:entry <I>X</I>)\n");
    await shows(".ladder-banner", /The file has changed/);
    await inView(".ladder-banner button").click();
    await shows(".ladder-summary", /of <I>X<\/I>/);
  });
});
