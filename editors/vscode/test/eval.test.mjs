// Evaluating terms in a real VS Code, with default settings.
import assert from "node:assert/strict";
import { describe } from "node:test";
import { eventually } from "../../test/support.mjs";
import { lines, suiteWith } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

describe("Evaluating in VS Code", () => {
  const code = new Workbench();
  const session = suiteWith(code);

  session("shows the value of the selection or of the term at the cursor, until an edit", "terms.events", async () => {
    await code.lens(/Run/).waitFor();
    await code.goTo(2, 23);
    await code.press(...Array("(plus 1 2)".length).fill("Shift+ArrowRight"), "Shift+F10");
    // A menu ignores a click that comes just after it has opened.
    await code.page.getByRole("menuitem", { name: "Evaluate Term" }).click({ delay: 300 });
    await code.sees(lines, /\(plus 1 2\) += 3\)\)/);

    await code.goTo(7, 6);
    await code.command("Piton: Evaluate Term");
    await code.seesDecoration(/✗ SQUARE takes 1 argument/);

    await code.goTo(6, 31);
    await code.command("Piton: Evaluate Term");
    await code.sees(lines, /2\)\) += '\(\(NAT 5\)\)/);
    await code.sees('.statusbar-item[id$="piton.outcome"]', /NAT 5/);

    await code.press("Space");
    await eventually(async () => assert.doesNotMatch(await code.text(lines), /NAT 5/));
  });
});
