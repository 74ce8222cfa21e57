// Makes the pictures in docs/images, from the real editors. Names on the command line choose some of them.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { eventually, root } from "../../test/support.mjs";
import { Neovim } from "../../test/terminal.mjs";
import { Workbench } from "../test/workbench.mjs";

const wanted = (name) => process.argv.length === 2 || process.argv.includes(name, 2);
const lines = ".editor-instance .view-line";

/** Saves a picture once it has stopped changing, in a palette small enough for a repository. */
async function save(name, capture) {
  let picture = await capture();
  await eventually(async () => {
    const before = picture;
    await delay(1200);
    picture = await capture();
    assert.ok(picture.equals(before), `${name} keeps changing`);
  });
  execFileSync("convert", ["-", "+dither", "-colors", "255", "-strip", `PNG8:${path.join(root, "docs/images", name)}.png`], { input: picture });
  console.log(`docs/images/${name}.png`);
}

/** The number of the first line of an example that has some text. */
function lineOf(file, text) {
  return readFileSync(path.join(root, "examples", file), "utf8").split("\n").findIndex((line) => line.includes(text)) + 1;
}

async function headline(code) {
  await code.open("overflow.piton");
  await code.clickLens(/^Compile$/, lines, /i-code of/);
  await code.command("Increase Editor Width");
  await code.command("Piton: Run");
  await code.page.locator(".squiggly-warning").waitFor();
  await code.command("Problems: Focus on Problems View");
  await code.sees(".markers-panel", /ILLEGAL-ADD-NAT/);
  const panel = await code.page.locator(".part.panel").boundingBox();
  await code.page.mouse.move(300, panel.y);
  await code.page.mouse.down();
  await code.page.mouse.move(300, panel.y + panel.height - 115, { steps: 4 });
  await code.page.mouse.up();
  await code.command("View: Focus First Editor Group");
  await code.goTo(lineOf("overflow.piton", "(ADD-NAT)"), 7);
  await code.press("Alt+PageUp");
  await code.page.mouse.move(0, 0);
  await save("vscode", () => code.page.screenshot());
  await code.command("View: Toggle Panel Visibility");
}

async function debugging(code) {
  await code.open("factorial.piton");
  await code.sees(".statusbar-item", /loadable/);
  await code.goTo(lineOf("factorial.piton", "(MULT2-NAT)") + 2);
  await code.press("F9");
  await code.page.locator(".glyph-margin-widgets .codicon-debug-breakpoint").waitFor();
  await code.press("F5");
  await code.sees(".debug-call-stack .monaco-list-row", /TIMES/);
  const variables = ".debug-variables .monaco-list-row";
  await code.sees(variables, /B =/);
  await code.page.locator(variables).getByText("Run", { exact: true }).click();
  await code.sees(variables, /psw/);
  for (const button of [...Array(8).fill("Continue"), "Step Back"]) {
    const before = await code.text(variables);
    await code.page.locator(`.debug-toolbar a[aria-label^="${button}"]`).click();
    await eventually(async () => assert.notEqual(await code.text(variables), before));
    await code.sees(variables, /psw/);
  }
  await code.page.locator('.pane-header[aria-label^="Watch"]').click();
  await code.command("View: Focus First Editor Group");
  await code.press("End");
  await code.page.mouse.move(0, 0);
  await save("debugger", () => code.page.screenshot());
  await code.press("Shift+F5");
  await code.page.locator(".debug-toolbar").waitFor({ state: "hidden" });
  await code.command("View: Toggle Primary Side Bar Visibility");
}

async function contract(code) {
  await code.open("contracts.piton");
  await code.lens(/proved: .* ends in/).waitFor();
  await code.lens(/refuted/).waitFor();
  await code.page.locator(".squiggly-error, .squiggly-warning").first().waitFor();
  await code.press("F8");
  await code.sees(".marker-widget", /contract-refuted/);
  await code.page.mouse.move(0, 0);
  await save("contract", () => code.page.screenshot());
}

async function preScheme(code) {
  await code.open("primes.prescheme");
  await code.lens(/^Emulate/).waitFor();
  await code.command("Piton: Compile to Piton");
  await code.sees(lines, /PUSH-/);
  await code.command("Increase Editor Width");
  await code.command("Increase Editor Width");
  await code.command("Piton: Emulate on the Processor");
  await code.sees(lines, /answer 25/);
  await code.sees(".output-view .view-line", /below 100/);
  await code.command("View: Focus First Editor Group");
  await code.goTo(12, 14);
  await code.page.mouse.move(0, 0);
  await save("prescheme", () => code.page.screenshot());
  await code.command("View: Toggle Panel Visibility");
}

async function vlisp(code) {
  await code.open("garbage.vlisp");
  await code.clickLens(/^Show heap/, lines, /escaped.*escaped/);
  await code.webview().getByText(/collections/).waitFor();
  await code.command("Piton: Open Scheme REPL");
  await code.sees(".xterm-rows > div", /^>/m);
  await code.page.keyboard.type("(apply + (count-up 100 '()))\n");
  await code.sees(".xterm-rows > div", /^5050/m);
  await code.command("Notifications: Clear All Notifications");
  await code.command("View: Focus First Editor Group");
  await code.page.mouse.move(0, 0);
  await save("vlisp", () => code.page.screenshot());
  await code.command("Terminal: Kill All Terminals");
}

async function ladder(code) {
  await code.open("signs.piton");
  await code.clickLens(/^Ladder$/, ".tab", /Ladder: /);
  const view = code.webview();
  await view.getByText("of 9").waitFor();
  await view.getByLabel("Piton step", { exact: true }).fill("6");
  await code.press("Enter");
  await view.locator(".ladder-temp .ladder-p.is-changed").hover();
  await save("ladder", () => code.page.screenshot());
}

async function memoryMap(code) {
  await code.command("Preferences: Toggle between Light/Dark Themes");
  await code.open("bits.piton");
  await code.lens(/^Compile$/).waitFor();
  await code.page.locator(".statusbar-item").filter({ hasText: "loadable" }).click();
  await code.webview().getByText("Programs").last().waitFor();
  await code.page.mouse.move(0, 0);
  await save("memory-map", () => code.page.screenshot());
}

async function vscode() {
  const code = new Workbench();
  try {
    await code.start({
      viewport: { width: 1440, height: 860 }, deviceScaleFactor: 1.5,
      settings: {
        "editor.fontFamily": "JetBrains Mono", "editor.fontSize": 13, "editor.codeLensFontFamily": "Inter", "editor.cursorBlinking": "solid",
        "editor.lightbulb.enabled": "off", "editor.stickyScroll.enabled": false, "editor.occurrencesHighlight": "off", "breadcrumbs.enabled": false,
        "workbench.activityBar.location": "hidden", "editor.scrollBeyondLastLine": false, "editor.matchBrackets": "never",
        "editor.scrollbar.vertical": "hidden", "editor.scrollbar.horizontal": "hidden",
        "debug.internalConsoleOptions": "neverOpen", "terminal.integrated.gpuAcceleration": "off",
      },
    });
    await code.page.addStyleTag({ content: ".monaco-workbench { font-family: Inter !important }" });
    await code.command("View: Toggle Primary Side Bar Visibility");
    for (const [name, scene] of Object.entries({ vscode: headline, debugger: debugging, contract, prescheme: preScheme, vlisp, ladder, "memory-map": memoryMap })) {
      if (!wanted(name)) continue;
      await scene(code);
      await code.command("View: Close All Editor Groups");
    }
  } catch (failure) {
    await code.keepPicture("screenshots");
    throw failure;
  } finally {
    await code.close();
  }
}

async function neovim() {
  const size = { columns: 182, rows: 44 };
  const lua = "vim.o.termguicolors = true vim.o.number = true vim.o.wrap = false vim.cmd.colorscheme('catppuccin')";
  const nvim = new Neovim("forky", "factorial.piton", { ...size, lua });
  const screen = spawn("Xvfb", ["-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "2600x1600x24"], { stdio: ["ignore", "pipe", "ignore"] });
  try {
    const env = { ...nvim.place.env, DISPLAY: `:${String(await once(screen.stdout, "data")).trim()}` };
    const look = ["-fa", "JetBrains Mono", "-fs", "14", "-bg", "#1e1e2e", "-fg", "#e0e2ea", "-b", "12", "-bw", "0", "-geometry", `${size.columns}x${size.rows}+0+0`];
    spawn("xterm", [...look, "-e", "tmux", "-S", nvim.socket, "attach"], { env, stdio: "ignore" });
    await eventually(() => assert.ok(nvim.tmux("list-clients"), "xterm did not attach"));
    await nvim.sees(/words, loadable/);
    nvim.command("Piton compile");
    await nvim.sees(/i-code of/);
    nvim.command("vertical resize 107");
    nvim.command("Piton emulate");
    await nvim.sees(/= \(NAT 3628800\)/);
    nvim.type(`${lineOf("factorial.piton", "(CALL FACTORIAL)")}G`);
    await save("neovim", () => execFileSync("import", ["-silent", "-window", "root", "-trim", "+repage", "ppm:-"], { env, maxBuffer: 1 << 26 }));
  } finally {
    nvim.close();
    screen.kill();
  }
}

if (wanted("neovim")) await neovim();
await vscode();
