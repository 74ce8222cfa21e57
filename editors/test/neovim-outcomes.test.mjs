// Every command answers in a line, and a failure can be seen and reached.
import assert from "node:assert/strict";
import { eventually } from "./support.mjs";
import { inEachNeovim } from "./terminal.mjs";

const small = { columns: 80, rows: 24, ready: /MAIN/ };

/** Has GCD subtract the larger number from the smaller, at the second of its two SUB-NATs, on line 27. */
const breakGcd = "silent 17s/ T / F /";

inEachNeovim("outcomes", (session) => {
  session("every command answers in one line of a small screen", "euclid.piton", { ...small, ready: /MAIN[^]*words/ }, async (nvim) => {
    const answers = {
      run: /^HALT after \d+ steps/, test: /^1 test: 1 passed/, emulate: /^HALT after/, size: /words, loadable/, profile: /^HALT after/,
      clear: /^Results cleared/, compile: /i-code|[Cc]ompiled/, link: /words/, analyze: /\w+ \w+/, failure: /left no failure/,
      cancel: /^Nothing is running/, debug: /needs the plugin nvim-dap/, stepi: /start with :Piton debug-target/, restart: /^Restarted/,
    };
    for (const [command, answer] of Object.entries(answers)) {
      nvim.command("echo '-'");
      await nvim.says(/^-/);
      nvim.command(`Piton ${command}`);
      await nvim.says(new RegExp(`^(?!:).*(?:${answer.source})`));
    }
    nvim.command("Piton frobnicate");
    await nvim.says(/^piton: no subcommand frobnicate.*… {2}\(:Piton message\)/);
    nvim.command("Piton message");
    await nvim.sees(/Press ENTER/);
    // The terminal wraps the list in the middle of a word.
    assert.match(nvim.screen().replace(/\s/g, ""), /stepi,test,test-all/);
    nvim.type("\r");
    await nvim.seesNo(/Press ENTER/);
  });

  session("a failure off the screen is reached, and its reason is whole and red", "euclid.piton", { ...small, rows: 14, ready: /words/ }, async (nvim) => {
    nvim.command(`${breakGcd} | 1`);
    nvim.command("Piton run");
    await nvim.says(/^✗ .*\(:Piton failure goes to line 27\)/);
    nvim.command("Piton failure");
    await nvim.says(/^\(1 of 1\) /);
    await nvim.sees(/\(SUB-NAT\).*\n(.*\n)? +✗ [^]*\b18\b[^]*\b48\b|\(SUB-NAT\).*\n(.*\n)? +✗ [^]*\b48\b[^]*\b18\b/);
    assert.equal(nvim.screen().match(/^ +✗ /gm).length, 1, "the trial and the run give one reason");
    nvim.command("echo line('.') getqflist()[0].lnum");
    await nvim.says(/^27 27/);

    nvim.command("lua vim.fn.setreg('m', vim.iter(vim.diagnostic.get(0)):find(function(d) return d.code == 'run-failed' end).message)");
    nvim.command("lua print('ends=' .. vim.fn.getreg('m'):match('%S+$'))");
    await nvim.says(/^ends=/);
    const lastWord = /^ends=(\S+)/m.exec(nvim.screen())[1];
    assert.ok(nvim.screen().split("ends=")[0].includes(`${lastWord}\n`), nvim.screen());
    nvim.command("echohl DiagnosticError | echo 'in red' | echohl None");
    await nvim.says(/^in red/);
    assert.equal(nvim.colourOf("✗"), nvim.colourOf("in red"));
  });

  session("the trial's failure is a warning on its line, and leads the lenses", "euclid.piton", {}, async (nvim) => {
    nvim.command(breakGcd);
    await nvim.sees(/^W +\(SUB-NAT\).*\n +✗ .*(18.*48|48.*18).*\n(.*\n)? +\(POP-LOCAL B\)/m);
    await nvim.sees(/⚠ .*fails.* \| [\d,]+ words/);
    nvim.type("u");
    await nvim.seesNo(/✗|⚠/);
  });

  session("a mended test loses its mark", "double.piton", {}, async (nvim) => {
    nvim.command("Piton test");
    await nvim.says(/^✗ 2 tests: 1 passed, 1 failed.*goes to line 22/);
    await nvim.sees(/EXPECTS-WRONGLY +✗[^]*^W .*\n +✗ .*expected \(NAT 7\), found \(NAT 6\)/m);
    assert.equal(nvim.colourOf("✗ the temporary"), nvim.colourOf("✗ 2 tests"));
    assert.notEqual(nvim.colourOf("✗ the temporary"), nvim.colourOf("✓"));
    nvim.command("22s/7/6/");
    nvim.type("20G");
    await nvim.sees(/Run test[^]*Run test/);
    await eventually(() => {
      nvim.command("lua vim.lsp.codelens.run()");
      return nvim.sees(/^1: Run test/m);
    });
    nvim.type("1\r");
    await nvim.says(/^1 test: 1 passed/);
    await nvim.sees(/EXPECTS-WRONGLY +✓/);
    await nvim.seesNo(/✗|^W /m);
    await nvim.sees(/Run test[^]*Run test/);
    nvim.command("echo 'entries:' len(getqflist())");
    await nvim.says(/^entries: 0/);
  });

  session("a file with errors leads to the first", "double.piton", {}, async (nvim) => {
    nvim.insert("12Go(ADD1-NTA)");
    nvim.command("Piton run");
    await nvim.says(/^✗ the file has 1 error.*goes to line 13/);
  });

  session("a recursion has one count", "bottomless.piton", {}, async (nvim) => {
    nvim.command("Piton run");
    await nvim.says(/^✗ /);
    nvim.command("lua for _, d in ipairs(vim.diagnostic.get(0)) do for _, r in ipairs(d.user_data.lsp.relatedInformation or {}) do vim.fn.append('$', '; ' .. r.message) end end");
    await nvim.sees(/^ *; .*MAIN.*\b51[12]\b/m);
    assert.doesNotMatch(nvim.screen(), /times over|more calls/);
  });

  const onSave = (maxSteps) => `require('piton').setup({ settings = { runOnSave = true, maxSteps = ${maxSteps} } })`;
  session("a run on save answers without a prompt", "double.piton", { lua: onSave(100) }, async (nvim) => {
    nvim.command("write");
    await nvim.says(/^HALT after 9 steps/);
  });

  const noteTokens = "tokens = {} vim.api.nvim_create_autocmd('LspProgress', { pattern = 'begin', callback = function(e) table.insert(tokens, e.data.params.token) end })";
  session("a command during a run on save has a token of its own", "endless.piton", { lua: `${onSave(0)} ${noteTokens}` }, async (nvim) => {
    const tokensAre = (pattern) => eventually(() => {
      nvim.command("lua print(table.concat(tokens, ' '))");
      return nvim.sees(pattern, 1000);
    });
    nvim.command("write");
    await tokensAre(/^piton-server-\d+/m);
    nvim.command("Piton compile");
    await nvim.sees(/i-code of endless/);
    await tokensAre(/^piton-server-\d+ piton-nvim-1\b/m);
    nvim.command("Piton cancel");
    await nvim.says(/^Cancelled/);
    await eventually(() => {
      nvim.command("Piton cancel");
      return nvim.sees(/^Nothing is running/m, 1000);
    });
  });
});
