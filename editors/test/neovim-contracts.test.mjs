// Contracts in real Neovims: one is typed and proved, and another is refuted and debugged.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { eventually } from "./support.mjs";
import { inEachNeovim } from "./terminal.mjs";

const withDap = { ready: /refuted by/, lua: `vim.opt.runtimepath:append(${JSON.stringify(path.join(import.meta.dirname, "fake-dap"))})` };

inEachNeovim("Contracts", (session) => {
  session("shows a contract's clock and invariant, and debugs a counterexample", "contracts.piton", withDap, async (nvim) => {
    await nvim.sees(/proved: cannot fail, and ends in 6N \+ 4 steps/);
    const file = path.join(nvim.place.workspace, "contracts.piton");
    const formatted = readFileSync(file, "utf8");
    nvim.command("%left | execute 'normal! gg=G' | write | echo 'indented'");
    await nvim.sees(/^indented/m);
    await eventually(() => assert.equal(readFileSync(file, "utf8"), formatted));

    nvim.command("Piton prove");
    await nvim.says(/refuted/);
    nvim.command("call cursor(5, 7) | lua vim.lsp.buf.hover()");
    await nvim.sees(/Invariant/);
    nvim.command("call cursor(21, 8) | lua vim.lsp.buf.code_action({ apply = true, filter = function(a) return a.title:find('and debug it') ~= nil end })");
    await nvim.sees(/stopped: /);
    assert.match(readFileSync(file, "utf8"), /\(:call PREVIOUS \(NAT 0\)\)/i);
  });
});
