// Contracts in a real VS Code, with default settings: one is proved, and another is refuted and debugged.
import { describe } from "node:test";
import { eventually } from "../../test/support.mjs";
import { callStack, gestures, lines, suiteWith } from "./suite.mjs";
import { Workbench } from "./workbench.mjs";

describe("Contracts in VS Code", () => {
  const code = new Workbench();
  const session = suiteWith(code);
  const { stopDebugging } = gestures(code);

  session("shows a contract's clock and invariant, and debugs a counterexample", "contracts.piton", async () => {
    await code.lens(/proved: cannot fail, and ends in 6N \+ 4 steps/).waitFor();
    await code.lens(/refuted by PREVIOUS \(NAT 0\)/).waitFor();
    await code.command("Piton: Prove Contracts");
    await code.sees('.statusbar-item[id$="piton.outcome"]', /refuted/);
    await code.goTo(5, 8);
    await code.press("Control+k", "Control+i");
    await code.sees(".monaco-hover", /Invariant/);

    // VS Code may say that there are no actions, if its own request for the light bulb overtakes this one.
    await eventually(async () => {
      await code.press("Escape");
      await code.goTo(21, 8);
      await code.press("Control+.");
      await code.sees(".action-widget", /and debug it/, 5000);
    });
    await code.press("ArrowDown", "Enter");
    await code.sees(lines, /\(:call PREVIOUS \(NAT 0\)\)/);
    await code.sees(callStack, /PREVIOUS/);
    await stopDebugging();
  });
});
