// Drives a terminal program in a tmux of its own, and reads its screen.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { describe, test } from "node:test";
import { binary, eventually, fetched, newHome, root } from "./support.mjs";

export class Terminal {
  constructor(place, command, { columns = 170, rows = 45 } = {}) {
    this.place = place;
    this.socket = path.join(place.home, "tmux");
    this.tmux(
      "-u", "-f", "/dev/null", "start-server", ";", "set", "-g", "status", "off", ";", "set", "-g", "escape-time", "0", ";",
      "set", "-g", "default-terminal", "tmux-256color", ";", "set", "-ga", "terminal-features", "*:RGB", ";",
      "new-session", "-d", "-x", String(columns), "-y", String(rows), "-c", place.workspace, ...command,
    );
  }

  tmux(...args) {
    return execFileSync("tmux", ["-S", this.socket, ...args], { encoding: "utf8", env: this.place.env });
  }

  /** Presses keys, by tmux's names for them. */
  press(...keys) {
    this.tmux("send-keys", ...keys);
  }

  type(text) {
    // tmux takes a final semicolon for the end of its command.
    this.tmux("send-keys", "-l", "--", text.replace(/;$/, "\\;"));
  }

  screen({ colours = false } = {}) {
    return this.tmux("capture-pane", "-p", ...(colours ? ["-e"] : []));
  }

  sees(pattern, milliseconds) {
    return eventually(() => assert.ok(pattern.test(this.screen()), `no ${pattern} in:\n${this.screen()}`), milliseconds);
  }

  seesNo(pattern) {
    return eventually(() => assert.ok(!pattern.test(this.screen()), `${pattern} is still in:\n${this.screen()}`));
  }

  close() {
    this.tmux("kill-server");
    // The program may write to its home folder until it has gone.
    return eventually(() => this.place.remove());
  }
}

/** The files of a clone that Neovim reads, and the folder by which the plugin knows a clone. */
const pluginFiles = ["editors/nvim", "ftdetect", "lua", "plugin", "cmd/piton-lsp"];

/** The line that "make install" prints. */
const onRuntimepath = (clone) => `vim.opt.runtimepath:append(${JSON.stringify(path.join(clone, "editors/nvim"))})`;

/**
 * The Neovim of a Debian release, with default settings and a copy of the plugin. The copy is at `clone`
 * in the home folder; `install` may add to it, and returns the init.lua that loads it.
 */
export class Neovim extends Terminal {
  constructor(suite, file, { lua = "", withServer = true, clone = "piton-lsp", install = onRuntimepath, env = {}, ...size } = {}) {
    const nvim = fetched("get-from-debian.sh", suite, "neovim", "usr/bin/nvim");
    const place = newHome();
    place.env.VIMRUNTIME = path.resolve(nvim, "../../share/nvim/runtime");
    place.env.PATH = `${withServer ? `${path.dirname(binary)}:` : ""}/usr/bin:/bin`;
    Object.assign(place.env, env);
    for (const folder of pluginFiles) cpSync(path.join(root, folder), path.join(place.home, clone, folder), { recursive: true });
    const config = path.join(place.home, ".config/nvim");
    mkdirSync(config, { recursive: true });
    writeFileSync(path.join(config, "init.lua"), `${install(path.join(place.home, clone))}\n${lua}\n`);
    super(place, [nvim, "-n", "-i", "NONE", file], size);
  }

  /** Waits for a message that is alone on the last line, and so needs no prompt. */
  says(pattern) {
    return eventually(() => {
      const screen = this.screen();
      assert.ok(pattern.test(screen.split("\n").at(-2)) && !/Press ENTER/.test(screen), `the last line is not ${pattern} in:\n${screen}`);
    });
  }

  /** The escape sequence that gives some text on the screen its colour. */
  colourOf(text) {
    const screen = this.screen({ colours: true });
    assert.ok(screen.includes(text), `no ${text} in:\n${this.screen()}`);
    return screen.slice(0, screen.indexOf(text)).split("\u001b[").findLast((part) => /^(3\d|9\d)[;m]/.test(part))?.split("m")[0];
  }

  /** Types an Ex command. */
  command(text) {
    this.type(`:${text}\r`);
  }

  /** Types text and leaves Insert mode, without the Escape key, which a terminal may join to the next. */
  insert(keys) {
    this.type(keys);
    this.press("C-\\", "C-n");
  }
}

/**
 * Declares tests for Neovim 0.10 and for the newest. `declare` gets a function that declares one session, and a
 * pattern for the version. A session starts once the screen shows `ready`.
 */
export function inEachNeovim(topic, declare) {
  for (const [suite, version] of [["trixie", /^0\.10\./], ["forky", /^0\.(1[1-9]|[2-9]\d)\.|^[1-9]/]]) {
    const session = (name, file, { ready = /words, loadable/, ...options }, steps) => {
      test(name, async (t) => {
        const nvim = new Neovim(suite, file, options);
        t.after(() => nvim.close());
        await nvim.sees(ready);
        await steps(nvim);
        assert.doesNotMatch(nvim.screen(), /Error|E\d+:|deprecated|Press ENTER/);
      });
    };
    describe(`Neovim from Debian ${suite}: ${topic}`, () => declare(session, version));
  }
}
