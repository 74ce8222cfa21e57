// Drives a terminal program in a tmux of its own, and reads its screen.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import path from "node:path";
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
    this.place.remove();
  }
}

/** The Neovim of a Debian release, with the plugin installed by the line that "make install" prints. */
export class Neovim extends Terminal {
  constructor(suite, file, { lua = "", withServer = true, ...size } = {}) {
    const nvim = fetched("get-from-debian.sh", suite, "neovim", "usr/bin/nvim");
    const place = newHome();
    place.env.VIMRUNTIME = path.resolve(nvim, "../../share/nvim/runtime");
    place.env.PATH = `${withServer ? `${path.dirname(binary)}:` : ""}/usr/bin:/bin`;
    const install = `vim.opt.runtimepath:append(${JSON.stringify(path.join(root, "editors/nvim"))})`;
    const options = "vim.o.swapfile = false vim.diagnostic.config({ virtual_text = true })";
    super(place, [nvim, "-i", "NONE", "--cmd", `lua ${install} ${options} ${lua}`, file], size);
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
