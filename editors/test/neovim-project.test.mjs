// A project of several files in real Neovims: what is shown is true of all of them, or is not shown.
import assert from "node:assert/strict";
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { inEachNeovim } from "./terminal.mjs";

const files = {
  "lib.piton": "(SCALE (N) ()\n  (PUSH-LOCAL N)\n  (MULT2-NAT)\n  (RET))\n",
  "main.piton": `(:include "lib.piton")
(:test GOOD (:call SCALE (NAT 2)) (:expect (:temp-stk (NAT 4))))
(:test BAD (:call SCALE (NAT 3))
  (:expect (:temp-stk (NAT 7))))
`,
  "lib.vlisp": "(define (scale x)\n  (* x 2))\n",
  "main.vlisp": '(load "lib.vlisp")\n(display (scale 500))\n(:test ten (scale 5) 10)\n',
  "more/twins.vlisp": "(:test twin (+ 1 1) 3)\n(:test twin (+ 1 1) 2)\n",
  "more/sum.prescheme": "(:test two (+ 1 1) 2)\n0\n",
  "reader.vlisp": '(load "lib.vlisp")\n(display (scale (read)))\n',
  "endless.vlisp": "; This has no (:test), so the suite must not run it.\n(let loop () (loop))\n",
  "previous.piton": `(:contract PREVIOUS (:takes (N NAT)) (:returns (P NAT)))
(PREVIOUS (N) () (PUSH-LOCAL N) (SUB1-NAT) (RET))
`,
  "caller.piton": `(:include "previous.piton")
(:contract CALLER (:takes (N NAT)) (:returns (P NAT)))
(CALLER (N) () (PUSH-LOCAL N) (CALL PREVIOUS) (RET))
`,
};

const inProject = (nvim, name) => path.join(nvim.place.workspace, "project", name);

const withDap = `vim.opt.runtimepath:append(${JSON.stringify(path.join(import.meta.dirname, "fake-dap"))})`;
const withStatusLine = `vim.o.statusline = "%t [%{v:lua.require'piton'.result()}]"`;

/** Writes the project, and opens one of its files. */
async function open(nvim, name) {
  for (const [file, text] of Object.entries(files)) {
    mkdirSync(path.dirname(inProject(nvim, file)), { recursive: true });
    writeFileSync(inProject(nvim, file), text);
  }
  nvim.command(`cd project | edit ${name}`);
  await nvim.sees(new RegExp(`Compile[^]*^${name}`, "m"));
}

async function quickfixIs(nvim, places) {
  nvim.command("echo 'places:' join(map(getqflist(), { _, e -> fnamemodify(bufname(e.bufnr), ':t') .. ':' .. e.lnum })) '.'");
  await nvim.says(new RegExp(`^places: ${places} \\.`));
}

inEachNeovim("a project", (declare) => {
  const session = (name, file, lua, steps) => declare(name, "double.piton", { lua }, async (nvim) => {
    await open(nvim, file);
    await steps(nvim);
  });

  session("results go when a library changes, and at no other time", "main.piton", "", async (nvim) => {
    const marks = /GOOD .*✓[^]*BAD .*✗[^]*expected \(NAT 7\)/;
    nvim.command("Piton test");
    await nvim.sees(marks);
    nvim.command("split lib.piton");
    await nvim.sees(/MULT2-NAT/);
    nvim.command("silent write | bwipeout");
    // The server looks at the disk once a second.
    await delay(1500);
    await nvim.sees(marks);
    await quickfixIs(nvim, "main.piton:4");

    nvim.command("Piton test");
    await nvim.says(/^✗ .*1 failed/);
    writeFileSync(inProject(nvim, "lib.piton"), files["lib.piton"].replace("MULT2", "ADD1"));
    await nvim.says(/^Out of date: the results of main\.piton/);
    await nvim.seesNo(/(GOOD|BAD) .*[✓✗]|expected/);
    await quickfixIs(nvim, "");

    nvim.command("Piton test");
    await nvim.sees(/GOOD .*✗/);
    nvim.command("split lib.piton | 3s/ADD1/MULT2/");
    await nvim.seesNo(/(GOOD|BAD) .*[✓✗]|expected/);
    nvim.command("wincmd p | Piton test");
    await nvim.sees(marks);
  });

  session("a Scheme program follows its library's unsaved text", "main.vlisp", withStatusLine, async (nvim) => {
    nvim.command("Piton run");
    await nvim.sees(/^main\.vlisp \[.+\][^]*^1000\b[^]*output of main\.vlisp/m);
    nvim.command("split lib.vlisp");
    await nvim.sees(/\(\* x 2\)/);
    nvim.command("2s/2/3/ | echo 'not ours'");
    await nvim.sees(/^main\.vlisp \[\]/m);
    await nvim.seesNo(/1000|output of/);
    await nvim.says(/^not ours/);

    // The command leaves before Neovim would have sent the edit by itself.
    nvim.command("2s/3/4/ | wincmd p | Piton test");
    await nvim.sees(/expected 10, found 20/);
    nvim.command("Piton repl");
    await nvim.sees(/^>/m);
    nvim.type("(scale 111)\r");
    await nvim.sees(/^444/m);
  });

  session("all the tests are added up, and each failure names its file", "main.vlisp", "", async (nvim) => {
    nvim.command("Piton test-all");
    await nvim.says(/^✗ 2 failed, 4 passed in 4 files .*goes to main\.piton:4/);
    await quickfixIs(nvim, "main.piton:4 twins.vlisp:1");
    nvim.command("Piton failure");
    await nvim.sees(/BAD .*✗[^]*^\(1 of 2\)/m);

    writeFileSync(inProject(nvim, "more/broken.piton"), "(:test LOST (:call NOWHERE)");
    nvim.command("Piton test-all more");
    await nvim.says(/^✗ 1 failed, 1 file not tested, 2 passed in 2 files .*broken\.piton:1/);
    rmSync(inProject(nvim, "more"), { recursive: true });
    await nvim.says(/^Out of date/);
    await quickfixIs(nvim, "main.piton:4");
    nvim.command("4s/7/6/ | Piton test-all");
    await nvim.says(/^3 passed in 2 files/);
    nvim.command("Piton test-all more");
    await nvim.says(/there is no folder/);
  });

  const onSave = "require('piton').setup({ settings = { runOnSave = true } })";
  session("saving a library runs its loader, and the message names that", "main.vlisp", onSave, async (nvim) => {
    nvim.command("split lib.vlisp");
    await nvim.sees(/\(\* x 2\)/);
    nvim.command("2s/2/3/ | silent write");
    await nvim.sees(/^1500\b[^]*output of main\.vlisp/m);
    nvim.command("messages");
    await nvim.sees(/^main\.vlisp: /m);
    nvim.type("\r");
    await nvim.seesNo(/Press ENTER/);
  });

  const noLimit = "require('piton').setup({ settings = { maxSteps = 0 } })";
  session("a cancelled run leaves no other program's output, and a second replaces the first", "main.vlisp", noLimit, async (nvim) => {
    nvim.command("Piton run");
    await nvim.sees(/output of main\.vlisp/);
    nvim.command("edit endless.vlisp");
    await nvim.sees(/Compile[^]*^endless\.vlisp/m);
    nvim.command("Piton run");
    await nvim.says(/^Running/);
    nvim.command("Piton cancel");
    await nvim.seesNo(/output of/);

    nvim.command("Piton run");
    await nvim.says(/^Running/);
    nvim.command("call setline(2, '42') | Piton run");
    await nvim.says(/answer 42/);
    nvim.command("Piton cancel");
    await nvim.says(/^Nothing is running/);
  });

  session("the caller of a refuted contract in an included file is not proved", "caller.piton", "", async (nvim) => {
    await nvim.sees(/it relies on the contract of PREVIOUS in previous\.piton/);
    assert.doesNotMatch(nvim.screen(), /✓ proved/);
    nvim.command("Piton prove");
    await nvim.says(/^✗ /);
    assert.doesNotMatch(nvim.screen(), /✓ proved/);
    writeFileSync(inProject(nvim, "previous.piton"), files["previous.piton"].replace("(SUB1-NAT) ", ""));
    await nvim.sees(/✓ proved/);
    await nvim.says(/^Out of date/);
  });

  session("debugs the test at the cursor on FM8502", "main.piton", withDap, async (nvim) => {
    nvim.command("1 | Piton debug-test");
    await nvim.says(/the cursor is not in a \(:test/);
    nvim.command("4 | Piton debug-test fm\t");
    await nvim.sees(/BAD stopped: entry[^]*piton:\/\/machine code/);
    nvim.command("lua require('dap').disconnect()");
    await nvim.seesNo(/machine code/);
    nvim.command("3s/BAD/GOOD/ | Piton debug-test");
    await nvim.says(/2 tests are named GOOD/);
  });

  session("the debugger has the input and the library's edits, and rejects one breakpoint", "reader.vlisp", withDap, async (nvim) => {
    const dap = (call) => nvim.command(`lua require('dap').${call}`);
    nvim.command("Piton input 7");
    await nvim.says(/will read: 7/);
    nvim.command("call append('$', '; the end') | 2");
    dap("toggle_breakpoint()");
    nvim.command("3");
    dap("toggle_breakpoint()");
    nvim.command("split lib.vlisp");
    await nvim.sees(/\(\* x 2\)/);
    nvim.command("2s/2/3/ | wincmd p | Piton debug");
    await nvim.sees(/stopped: entry[^]*^B +\(display[^]*^R +; the end/m);
    assert.match(readFileSync(inProject(nvim, "lib.vlisp"), "utf8"), /x 3/);
    dap("continue()");
    await nvim.sees(/stopped: breakpoint, at line 2/);
    dap("continue()");
    nvim.command("lua vim.wait(60000, function() return require('dap').console:find('21') ~= nil end) print('wrote', require('dap').console:match('21'))");
    await nvim.says(/^wrote 21/);
  });
});
