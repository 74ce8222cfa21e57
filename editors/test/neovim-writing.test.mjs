// Writing a program from an empty file, and trying its parts.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import path from "node:path";
import { binary, eventually } from "./support.mjs";
import { inEachNeovim } from "./terminal.mjs";

const empty = { ready: /new\.piton/ };
const withDap = { lua: `vim.opt.runtimepath:append(${JSON.stringify(path.join(import.meta.dirname, "fake-dap"))})` };

inEachNeovim("writing", (session) => {
  session("typing gives the formatter's layout", "new.piton", empty, async (nvim) => {
    const file = (name) => path.join(nvim.place.workspace, name);
    const model = readFileSync(file("euclid.piton"), "utf8");
    nvim.insert(`i${model.trimEnd().replace(/^ +/gm, "").replaceAll("\n", "\r")}`);
    nvim.command("write");
    await eventually(() => assert.equal(readFileSync(file("new.piton"), "utf8"), model));
    execFileSync(binary, ["fmt", "--check", file("new.piton")]);
  });

  session("a half-written program has hints, which name locals and mark the top", "new.piton", empty, async (nvim) => {
    nvim.insert("i(GCD (A B) ()\r(PUSH-LOCAL B)\r(TEST-NAT-AND-JUMP ZERO DONE)\r(PUSH-LOCAL A)\r(PUSH-LOCAL B)\r(PUSH-CONSTANT (NAT 48)))");
    await nvim.sees(/^E .*ZERO DONE\).*DONE/m);
    await nvim.sees(/\(PUSH-LOCAL B\) .*\bA\b.*\bB\b.*top/);
    await nvim.sees(/\(NAT 48\)\)\)? .*\bA\b.*\bB\b.*\b48\b.*top/);
  });

  session("a foreign opcode gets Piton's instruction, not a look-alike", "euclid.piton", {}, async (nvim) => {
    nvim.command("16s/LT-NAT/EQ-NAT/");
    await nvim.sees(/^E .*\(EQ-NAT\).*\bEQ\b(?!-)/m);
    nvim.type("16G0fQ");
    nvim.command("lua vim.lsp.buf.code_action({ context = { only = { 'quickfix' } }, apply = true })");
    await nvim.sees(/^ +\(EQ\)/m);
    assert.doesNotMatch(nvim.screen(), /LT-NAT/);
  });

  session("(PUSH completes to a common push first", "euclid.piton", {}, async (nvim) => {
    nvim.type("14Go(PUSH");
    nvim.press("C-x", "C-o");
    await nvim.sees(/\(PUSH.*\n.*?PUSH-(CONSTANT|LOCAL) .*\n.*?PUSH-(CONSTANT|LOCAL) [^]*PUSH-GLOBAL/);
  });

  session("tries a subroutine, by command and from its lens", "euclid.piton", {}, async (nvim) => {
    nvim.command("Piton call gc\t (NAT 9) (NAT 6)");
    await nvim.says(/returned \(NAT 3\); HALT/);
    nvim.command("Piton emulate GCD (NAT 10) (NAT 4)");
    await nvim.says(/\(NAT 2\).*FM8502 agrees/);
    nvim.command("Piton call GCD (NAT 9)");
    await nvim.says(/^(✗|piton:) .*GCD/);

    await nvim.sees(/Try…/);
    nvim.type("11G");
    nvim.command("lua vim.ui.select = function(items, _, choose) choose(items[#items]) end vim.lsp.codelens.run()");
    await nvim.says(/^Try GCD \(A B\): GCD \(NAT 0\) \(NAT 0\)/);
    nvim.press("C-u");
    nvim.type("GCD (NAT 35) (NAT 14)\r");
    await nvim.says(/returned \(NAT 7\); HALT/);
    await nvim.sees(/Try…/);
    nvim.command("Piton emulate call");
    await nvim.says(/^Try GCD \(A B\): GCD \(NAT 35\) \(NAT 14\)/);
    nvim.type("\r");
    await nvim.says(/\(NAT 7\).*FM8502 agrees/);
  });

  session("explains i-code in a listing, and any name by :Piton doc", "euclid.piton", {}, async (nvim) => {
    nvim.command("Piton compile");
    await nvim.sees(/TPUSH_<X\{S\}>/);
    nvim.command("wincmd l | call search('TPUSH_<X')");
    nvim.type("K");
    await nvim.sees(/TPUSH pushes on the temporary stack/);
    assert.doesNotMatch(nvim.screen(), /\\</);
    // An edit that leaves the listing as it is must leave the explanation open.
    nvim.command("call appendbufline(bufnr('examples/euclid.piton'), '$', '; more') | sleep 1");
    nvim.command("echo 'floats:' len(filter(nvim_list_wins(), 'nvim_win_get_config(v:val).relative != \"\"'))");
    await nvim.says(/^floats: 1/);

    nvim.command("Piton doc sub-nat");
    await nvim.sees(/SUB-NAT[^]*piton:\/\/doc sub-nat/);
    nvim.type("q");
    await nvim.seesNo(/piton:\/\/doc/);
    nvim.command("Piton doc frobnicate");
    await nvim.says(/^piton: .*frobnicate/i);
  });

  session("saves a changed included buffer before it debugs", "euclid.piton", withDap, async (nvim) => {
    nvim.command("call writefile(['(HELP () () (RET))'], 'help.piton') | edit help.piton | call append(0, '; unsaved')");
    nvim.command(`hide edit user.piton | call setline(1, ['(:include "help.piton")', '(MAIN () () (CALL HELP) (RET))'])`);
    await nvim.sees(/words, loadable/);
    nvim.command("Piton debug");
    await nvim.sees(/user\.piton stopped: entry/);
    nvim.command("echo 'on disk:' readfile('help.piton')[0]");
    await nvim.says(/on disk: ; unsaved/);
  });

  session("debugs the file, a call, and the machine's code", "euclid.piton", withDap, async (nvim) => {
    await nvim.sees(/Debug test/);
    nvim.command("Piton debug");
    await nvim.sees(/euclid\.piton stopped: entry, at line 4/);
    await nvim.says(/:Piton debug-target shows the machine/);
    nvim.command("Piton debug GCD (NAT 9) (NAT 4)");
    await nvim.sees(/GCD \(NAT 9\) \(NAT 4\) stopped: entry, at line 1[12]/);

    nvim.command("Piton debug-fm8502");
    await nvim.sees(/:Piton stepi and backi[^]*│→ +\d+ /);
    const address = () => Number(/│→ +(\d+)/.exec(nvim.screen())[1]);
    const start = address();
    nvim.command("Piton stepi");
    await eventually(() => assert.ok([start + 1, start + 2].includes(address()), nvim.screen()));
    nvim.command("Piton backi");
    await eventually(() => assert.equal(address(), start));
    nvim.command("lua require('dap').disconnect()");
    await nvim.seesNo(/machine code/);
  });
});
