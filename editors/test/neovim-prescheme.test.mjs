// PreScheme in real Neovims: a sieve is typed, run, tested and debugged.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { binary, eventually } from "./support.mjs";
import { inEachNeovim } from "./terminal.mjs";

const empty = { ready: /new\.prescheme/ };
const withDap = { ready: /Emulate/, lua: `vim.opt.runtimepath:append(${JSON.stringify(path.join(import.meta.dirname, "fake-dap"))})` };

inEachNeovim("PreScheme", (session) => {
  session("types a sieve, sees its types, and runs it on FM8502", "new.prescheme", empty, async (nvim) => {
    const file = (name) => path.join(nvim.place.workspace, name);
    const model = readFileSync(file("primes.prescheme"), "utf8");
    nvim.insert(`i${model.trimEnd().replace(/^ +/gm, "").replaceAll("\n", "\r")}`);
    nvim.command("write");
    await eventually(() => assert.equal(readFileSync(file("new.prescheme"), "utf8"), model));
    execFileSync(binary, ["fmt", "--check", file("new.prescheme")]);
    await nvim.sees(/\(define \(count-primes.*Int/);

    nvim.command("Piton emulate");
    await nvim.says(/answer 25.*FM8502 agrees/);
    await nvim.sees(/\(count-primes 100\).*answer 25[^]*^Counting the primes below 100\n.*piton:\/\/output/m);
    nvim.command("Piton test BELOW-TEN");
    await nvim.says(/passed/);
    nvim.command("Piton run con\t");
    await nvim.says(/answer 25/);
    nvim.command("Piton size");
    await nvim.says(/^N0 \d+, N \d+, stack \d+; \d+ words, loadable/);
    nvim.command("Piton clear");
    await nvim.seesNo(/piton:\/\/output/);

    nvim.command("Piton analyze");
    await nvim.says(/PreScheme has no :Piton analyze/);
    nvim.command("Piton compile lisp");
    await nvim.says(/takes one of bytecode, pure, piton, c/);
    nvim.command("$s/100/#t/");
    await nvim.sees(/^E .*\(count-primes #t\).*Bool/m);
  });

  session("indents as the formatter does, and knows comments", "new.prescheme", empty, async (nvim) => {
    const model = readFileSync(path.join(import.meta.dirname, "layout.prescheme"), "utf8");
    assert.equal(execFileSync(binary, ["fmt", "--language", "prescheme", "-"], { input: model, encoding: "utf8" }), model);
    const file = path.join(nvim.place.workspace, "flat.prescheme");
    // The formatter keeps a datum comment as it is written.
    const indented = model.replace(/^ +out\)/m, "        out)");
    writeFileSync(file, model.replace(/^ +/gm, ""));
    nvim.command("edit flat.prescheme | silent execute 'normal! gg=G' | write");
    await eventually(() => assert.equal(readFileSync(file, "utf8"), indented));
    const places = "[[2, 2], [2, 21], [4, 16], [9, 9], [10, 5], [10, 11], [10, 18]]";
    nvim.command(`echo join(map(${places}, { _, at -> synIDattr(synIDtrans(synID(at[0], at[1], 1)), 'name') }), ',') . '.'`);
    await nvim.says(/^(Keyword|Statement),Function,(Character|Constant),Comment,,Comment,\./);
  });

  session("opens the byte code, the Piton and the C beside the source", "primes.prescheme", { ready: /Emulate/ }, async (nvim) => {
    nvim.command("Piton compile");
    await nvim.sees(/primes\.prescheme \(byte code\)/);
    for (const [to, text, filetype = to] of [["68000", /Compiled from/, "asm68k"], ["c", /#include/], ["piton", /PUSH-/]]) {
      nvim.command(`Piton compile ${to}`);
      await nvim.sees(text);
      nvim.command("echo 'type:' getbufvar(winbufnr(2), '&filetype')");
      await nvim.says(new RegExp(`^type: ${filetype}\\b`));
    }
    // The cursor in the source takes the listing's along, and the listing's brings it back.
    nvim.type("12G");
    nvim.command("wincmd l | call win_execute(win_getid(1), '1') | doautocmd CursorMoved");
    await eventually(() => {
      nvim.command("echo 'source line:' line('.', win_getid(1))");
      assert.match(nvim.screen(), /source line: 12\b/);
    });
  });

  session("debugs forwards and back, with the user's names", "primes.prescheme", withDap, async (nvim) => {
    const place = () => /stopped: \w+, at line (\d+)/.exec(nvim.screen())?.[1];
    nvim.command("Piton debug");
    await nvim.sees(/primes\.prescheme stopped: entry/);
    nvim.command("lua require('dap').run_to_line(4)");
    await nvim.sees(/stopped: breakpoint, at line 4; .*\bk = 4\b/);
    nvim.command("lua require('dap').continue()");
    await nvim.sees(/at line 4; .*\bk = 6\b/);
    nvim.command("lua require('dap').reverse_continue()");
    await nvim.sees(/at line 4; .*\bk = 4\b/);
    nvim.command("lua require('dap').step_back()");
    await eventually(() => assert.notEqual(place(), "4"));
    nvim.command("lua require('dap').disconnect()");

    nvim.command("Piton debug concrete");
    await nvim.sees(/stopped: entry/);
    nvim.command("echo 'on' luaeval(\"require('dap').session().config.machine\") luaeval(\"#require('dap').configurations.prescheme\")");
    await nvim.says(/^on concrete 8/);
  });
});
