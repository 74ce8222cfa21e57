// Evaluating terms in real Neovims.
import assert from "node:assert/strict";
import { eventually } from "./support.mjs";
import { inEachNeovim } from "./terminal.mjs";

inEachNeovim("Evaluating", (session) => {
  session("shows the value of a selection, a range and the term at the cursor", "terms.events", { ready: /words, loadable/ }, async (nvim) => {
    nvim.type("2G0fpF(v%:Piton eval");
    nvim.press("Enter");
    await nvim.sees(/\(plus 1 2\) += 3\)\)/);

    nvim.command("call cursor(2, 17) | Piton eval");
    await nvim.sees(/\(plus 1 2\)\) += 9\)/);

    // A mapping with <Cmd> gives no range. The selection is made from its end, after a character of two bytes.
    nvim.command("xnoremap Q <Cmd>Piton eval<CR>");
    nvim.type("6G$v%Q");
    await nvim.sees(/2\)\) += '\(\(NAT 5\)\)/);

    nvim.command("7Piton eval");
    await nvim.sees(/\(square 1 2\) +✗ SQUARE takes 1 argument/);

    nvim.command("Piton eval (square 12)");
    await nvim.says(/= 144/);

    nvim.command("8Piton eval");
    await nvim.sees(/^ +'\(\(NAT 5\)\)/m);
    nvim.command("normal! ggO; an edit");
    await eventually(() => assert.doesNotMatch(nvim.screen(), /P-STATE/));
  });
});
