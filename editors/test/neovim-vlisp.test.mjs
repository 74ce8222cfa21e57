// VLISP Scheme in real Neovims: a search is typed, run, emulated and debugged.
import assert from "node:assert/strict";
import { copyFileSync, readFileSync } from "node:fs";
import path from "node:path";
import { eventually } from "./support.mjs";
import { inEachNeovim } from "./terminal.mjs";

const withDap = { ready: /Emulate/, lua: `vim.opt.runtimepath:append(${JSON.stringify(path.join(import.meta.dirname, "fake-dap"))})` };

inEachNeovim("VLISP Scheme", (session) => {
  session("types a search, and runs it on each machine and on FM8502", "new.vlisp", { ready: /new\.vlisp/ }, async (nvim) => {
    const read = (name) => readFileSync(path.join(nvim.place.workspace, name), "utf8");
    nvim.insert(`i${read("search.vlisp").trimEnd().replace(/^ +/gm, "").replaceAll("\n", "\r")}`);
    nvim.command("write");
    await eventually(() => assert.equal(read("new.vlisp"), read("search.vlisp")));
    await nvim.sees(/Emulate/);

    nvim.command("Piton run");
    await nvim.says(/answer 109/);
    await nvim.sees(/^\(squares 4 '\(\)\).*\(1 4 9 16\)[^]*^Searching\n.*piton:\/\/output/m);
    nvim.command("Piton size");
    await nvim.says(/^\d+ words: .*\bsquares \d+/);
    nvim.command("Piton run mic\t");
    await nvim.says(/answer 109/);
    nvim.command("Piton compile");
    await nvim.sees(/set-global!.*squares[^]*new\.vlisp \(byte code\)/);
    nvim.command("Piton emulate");
    await nvim.says(/answer 109.*FM8502 agrees/);
  });

  session("debugs forwards and back, through a tail call and a continuation", "search.vlisp", withDap, async (nvim) => {
    const dap = (call) => nvim.command(`lua require('dap').${call}`);
    nvim.command("Piton debug");
    await nvim.sees(/search\.vlisp stopped: entry/);
    dap("run_to_line(4)");
    await nvim.sees(/at line 4; .*\bn = 4\b/);
    assert.doesNotMatch(nvim.screen(), /machine code/);
    dap("continue()");
    await nvim.sees(/at line 4; .*\bn = 3\b.*\(16\)/);
    dap("reverse_continue()");
    await nvim.sees(/at line 4; .*\bn = 4\b/);

    dap("run_to_line(11)");
    await nvim.sees(/at line 11; .*\bn = 9\b/);
    dap("step_into()");
    await nvim.sees(/at line 19; .*\bsquare = 9\b/);
    dap("step_back()");
    await nvim.sees(/at line 11; .*\bn = 9\b/);
    nvim.command("Piton stepi");
    await nvim.sees(/→[^]*piton:\/\/machine code/);
    dap("disconnect()");
  });

  session("charts the heap, and takes .scm only when asked", "garbage.vlisp", { ready: /Show heap/ }, async (nvim) => {
    nvim.command("Piton heap");
    await nvim.sees(/The heap: \d+ collections[^]*█[^]*garbage\.vlisp \(heap\)/);

    // A shell would make something else of this name.
    const name = "it's $HOME; a.scm";
    copyFileSync(path.join(nvim.place.workspace, "search.vlisp"), path.join(nvim.place.workspace, name));
    nvim.command(`only | execute 'edit' fnameescape("${name}")`);
    nvim.command("echo 'type:' &filetype luaeval('#vim.lsp.get_clients({ bufnr = 0 })')");
    await nvim.says(/^type: scheme 0/);
    nvim.command("lua require('piton').setup({ files = { scm = true } })");
    await nvim.sees(/Show heap/);
    nvim.command("echo 'type:' &filetype &lisp luaeval(\"vim.filetype.match({ filename = 'b.scm' })\")");
    await nvim.says(/^type: vlisp 0 vlisp/);

    nvim.command("Piton repl");
    await nvim.sees(/Tab completes[^]*^>/m);
    nvim.type("(squares 3 '(end))\r");
    await nvim.sees(/^\(1 4 9 end\)/m);
  });
});
