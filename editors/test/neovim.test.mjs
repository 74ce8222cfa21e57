// The plugin in real Neovims, in a terminal. The tests type keys and read the screen.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { binary, eventually } from "./support.mjs";
import { inEachNeovim } from "./terminal.mjs";

// In this colour the marked lines can be told from the rest of the screen.
const markInRed = "vim.o.termguicolors = false vim.api.nvim_set_hl(0, 'PitonMatchingLines', { ctermbg = 196 })";

/** The text on the screen that has the marks' background. */
function marked(nvim) {
  let red = false;
  return nvim.screen({ colours: true }).split("\u001b[").map((part) => {
    const [, codes = "", text = part] = /^([\d;:]*)m([^]*)$/.exec(part) ?? [];
    if (/^(0|49|48;.*)$|^0;/.test(codes)) red = codes.endsWith("48;5;196");
    return red ? text : "";
  }).join("");
}

inEachNeovim("the basics", (session, version) => {
  session("shows a slip, fixes it, saves, compiles, runs and emulates", "double.piton", {}, async (nvim) => {
    nvim.insert("4Go(ADD1-NTA)");
    await nvim.sees(/^. {7}\(ADD1-NTA\).*no instruction ADD1-NTA/m);
    nvim.type("0fN");
    nvim.command("lua vim.lsp.buf.code_action({ context = { only = { 'quickfix' } }, apply = true })");
    await nvim.sees(/\(ADD1-NAT\)/);
    await nvim.seesNo(/no instruction/);
    nvim.command("write");
    await eventually(() => assert.match(readFileSync(path.join(nvim.place.workspace, "double.piton"), "utf8"), /^ {6}\(ADD1-NAT\)$/m));

    nvim.command("Piton run");
    await nvim.sees(/THE-RESULT.*= \(NAT 44\)[^]*HALT after 10 steps/);
    nvim.command("Piton emulate");
    await nvim.sees(/FM8502 agrees after \d+ instructions/);
    nvim.command("Piton clear");
    await nvim.says(/^Results cleared/);
    await nvim.seesNo(/NAT 44|HALT/);
    nvim.command("Piton compile");
    await nvim.sees(/\(INCR_<TSP>_<TSP>\{N\}\) +; line 5 {2}\(ADD1-NAT\)/);
    nvim.command("Piton link");
    await nvim.sees(/#x00000015 {2}\(NAT 21\)/);
    await nvim.seesNo(/i-code/);
  });

  session("keeps a listing and the lenses in step with the cursor and with edits", "double.piton", { lua: markInRed }, async (nvim) => {
    nvim.command("Piton compile");
    await nvim.sees(/i-code of double\.piton/);
    nvim.type("4G");
    await eventually(() => assert.match(marked(nvim), /\(TPUSH_\*\)[^]*\(NAT 21\)/));
    assert.doesNotMatch(marked(nvim), /prelude|CALL/);
    nvim.command("wincmd l");
    nvim.type("/line 12\r");
    nvim.command("nohlsearch");
    await eventually(() => assert.match(marked(nvim), /^ +\(ADD-NAT\)/m));

    const size = /([\d,]+) words, loadable/.exec(nvim.screen())[1];
    nvim.command("wincmd h");
    nvim.insert("4Go(NO-OP");
    await nvim.sees(/Out of date: [^]*i-code of double\.piton/);
    nvim.insert("A)");
    await nvim.sees(/; line 5 {2}\(NO-OP\)/);
    await nvim.seesNo(/Out of date/);
    await nvim.sees(new RegExp(`(?<![\\d,])(?!${size})[\\d,]+ words, loadable`));
  });

  session("tests, profiles, analyses and measures", "double.piton", {}, async (nvim) => {
    nvim.command("Piton test");
    await nvim.sees(/DOUBLES-TWO.*✓[^]*EXPECTS-WRONGLY.*✗[^]*expected \(NAT 7\), found \(NAT 6\)/);
    nvim.command("Piton profile");
    await nvim.sees(/\(ADD-NAT\).*1× [\d.]+%/);
    nvim.command("Piton size");
    await nvim.sees(/loadable: \d+ of code, 1 of data/);
    nvim.command("Piton analyze");
    await nvim.sees(/\(stack analysis\)/);
    await nvim.sees(/│.*PROPER-P-STATEP/);
    nvim.command("Piton frobnicate");
    await nvim.sees(/no subcommand frobnicate/);
  });

  session("says why a file with errors has no size", "double.piton", {}, async (nvim) => {
    nvim.insert("4Go(ADD1-NTA)");
    await nvim.sees(/no instruction ADD1-NTA/);
    nvim.command("Piton size");
    await nvim.sees(/the file has errors, so it has no size/);
  });

  session("shows progress, cancels and restarts", "endless.piton", { lua: "require('piton').setup({ settings = { maxSteps = 0 } })" }, async (nvim) => {
    nvim.command("Piton run");
    await nvim.sees(/^Running: [\d,]+ steps {2}\(:Piton cancel stops it\)/m);
    nvim.command("Piton cancel");
    await nvim.sees(/^Cancelled/m);
    nvim.command("lua require('piton').setup({ settings = { maxSteps = 77, runOnSave = true } })");
    nvim.command("Piton restart");
    await eventually(() => {
      nvim.command("write");
      return nvim.sees(/still RUN after 77 steps/, 3000);
    });
  });

  session("runs a state of an event file, by name or by choice", "two-states.events", {}, async (nvim) => {
    nvim.command("Piton run stores-f\t");
    await nvim.sees(/= \(NAT 5\)/);
    nvim.command("Piton run");
    await nvim.sees(/2: STORES-NINE/);
    nvim.type("2\r");
    await nvim.sees(/= \(NAT 9\)/);
  });

  session("indents, runs and compiles a buffer that has no name", "endless.piton", {}, async (nvim) => {
    nvim.command("enew | set filetype=piton");
    nvim.insert("i(MAIN () ()\r(NO-OP)\r(DL LAST () (RET)))");
    await nvim.sees(/^ *\(MAIN.*\n.* {6}\(NO-OP\).*\n.{2,4}\(DL LAST/m);
    await nvim.sees(/cannot fail/);
    nvim.command("Piton run");
    await nvim.sees(/HALT after 2 steps/);
    nvim.command("Piton compile");
    await nvim.sees(/; line 2 {2}\(NO-OP\)/);
  });

  session("has health, help, comments, syntax and the formatter's indentation", "factorial.piton", {}, async (nvim) => {
    nvim.command("lua print('version=' .. tostring(vim.version()))");
    await nvim.sees(/^version=\d/m);
    assert.match(/^version=(\S+)/m.exec(nvim.screen())[1], version);
    nvim.command("echo join(map([[9, 8], [9, 23], [10, 13], [15, 2], [17, 31], [1, 3]], 'synIDattr(synID(v:val[0], v:val[1], 1), \"name\")'))");
    await nvim.sees(/^pitonOpcode pitonTag pitonProgram pitonHead pitonLabel pitonComment/m);
    nvim.type("10Ggcc");
    await nvim.sees(/ {6}; \(CALL FACTORIAL\)/);
    nvim.type("u");

    for (const file of ["factorial.piton", "multiword-add.piton", "sort.piton"]) {
      nvim.command(`silent edit ${file} | silent %left | silent execute 'normal! gg=G' | silent write ${file}.indented | silent undo`);
      const read = (name) => readFileSync(path.join(nvim.place.workspace, name), "utf8");
      await eventually(() => assert.equal(read(`${file}.indented`), read(file)));
    }
    nvim.command("help :Piton");
    await nvim.sees(/Opens the i-code, the compiler's assembly code/);
    nvim.command("checkhealth piton");
    await nvim.sees(/OK piton-lsp \d[^]*OK the server is running/);
  });

  session("says what to do without a server", "double.piton", { withServer: false, ready: /MAIN/ }, async (nvim) => {
    await nvim.says(/:Piton build runs "go build \.\/cmd\/piton-lsp"/);
    nvim.command(`lua require('piton').setup({ cmd = ${JSON.stringify(binary)} })`);
    nvim.command("Piton restart");
    await nvim.sees(/words, loadable/);
  });
});
