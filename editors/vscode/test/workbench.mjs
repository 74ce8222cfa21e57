// Runs a real VS Code, as code-server in Chromium, with the built package installed.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { eventually, fetched, newHome, patience, root } from "../../test/support.mjs";
import { vsixPath } from "../scripts/paths.mjs";

/** Nothing may reach for the network, or appear unasked. */
const quietSettings = {
  "telemetry.telemetryLevel": "off",
  "extensions.autoCheckUpdates": false,
  "extensions.autoUpdate": false,
  "extensions.ignoreRecommendations": true,
  "json.schemaDownload.enable": false,
  "npm.fetchOnlinePackageInfo": false,
  "git.enabled": false,
  "chat.commandCenter.enabled": false,
  "remote.autoForwardPorts": false,
  "workbench.enableExperiments": false,
  "workbench.settings.enableNaturalLanguageSearch": false,
  "workbench.startupEditor": "none",
  "workbench.tips.enabled": false,
  "workbench.reduceMotion": "on",
  "workbench.editor.enablePreview": false,
  "workbench.colorTheme": "Default Dark Modern",
  "security.workspace.trust.startupPrompt": "never",
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
};

const chromiumFlags = [
  "--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic", "--disable-gpu",
  "--no-first-run", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
];

/** How long one try may take, of something that is tried again. */
const attempt = patience / 4;

function wholeLine(text) {
  return new RegExp(`^${text.replace(/\W/g, "\\$&")}$`, "m");
}

export class Workbench {
  place = newHome();
  #configurations = 0;

  /** Starts everything. Call close() even if this fails. */
  async start({ settings = {}, trusted = true, viewport = { width: 1600, height: 1000 }, deviceScaleFactor = 1 } = {}) {
    const { home, workspace } = this.place;
    this.#writeSettings("User", { ...quietSettings, ...settings });
    this.#writeSettings("Machine", {});
    const env = { ...this.place.env, EXTENSIONS_GALLERY: "{}" };
    const entry = [fetched("get-code-server.sh"), "--user-data-dir", path.join(home, "data"), "--extensions-dir", path.join(home, "extensions")];
    execFileSync(process.execPath, [...entry, "--install-extension", vsixPath()], { env });

    const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-telemetry", "--disable-update-check", "--disable-proxy"];
    if (trusted) flags.push("--disable-workspace-trust");
    // In a process group of its own, so that close() ends the extension host and the servers too.
    this.server = spawn(process.execPath, [...entry, ...flags], { env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
    this.interrupted = () => this.close().finally(() => process.exit(1));
    process.once("SIGINT", this.interrupted).once("SIGTERM", this.interrupted);
    let log = "";
    for (const stream of [this.server.stdout, this.server.stderr]) stream.on("data", (text) => (log += text));
    const address = await eventually(() => /http:\/\/127\.0\.0\.1:\d+/.exec(log)?.[0] ?? assert.fail(`code-server did not start:\n${log}`));

    const executablePath = execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim();
    this.browser = await chromium.launch({ executablePath, args: chromiumFlags });
    this.page = await this.browser.newPage({ viewport, deviceScaleFactor });
    this.page.setDefaultTimeout(patience);
    await this.page.goto(`${address}/?folder=${encodeURIComponent(workspace)}`);
    await this.sees(".explorer-folders-view", /\w\.(piton|scm|txt)/);
  }

  async close() {
    await this.browser?.close();
    if (this.server?.exitCode === null) {
      process.off("SIGINT", this.interrupted).off("SIGTERM", this.interrupted);
      process.kill(-this.server.pid, "SIGKILL");
      await once(this.server, "exit");
    }
    this.place.remove();
  }

  #writeSettings(level, settings) {
    const folder = path.join(this.place.home, "data", level);
    mkdirSync(folder, { recursive: true });
    writeFileSync(path.join(folder, "settings.json"), JSON.stringify(settings));
  }

  /** Replaces the user's settings for this machine. The window's title tells when they have taken hold. */
  async configure(settings) {
    const title = `Settings ${++this.#configurations}.`;
    await eventually(async () => {
      this.#writeSettings("Machine", { ...settings, "window.title": title });
      await eventually(async () => assert.ok((await this.page.title()).includes(title), "the settings were not read"), 5000);
    });
  }

  /** The displayed text of the matching elements, a line each, from the top of the window. */
  async text(selector) {
    const lines = await this.page.locator(selector).filter({ visible: true }).evaluateAll((elements) =>
      elements.toSorted((a, b) => a.getBoundingClientRect().top - b.getBoundingClientRect().top).map((element) => element.innerText));
    return lines.join("\n").replaceAll("\u00a0", " ").replace(/[\u200a-\u200c]/g, "");
  }

  sees(selector, pattern, milliseconds) {
    return eventually(async () => {
      const text = await this.text(selector);
      assert.ok(pattern.test(text), `no ${pattern} in ${selector}:\n${text}`);
    }, milliseconds);
  }

  seesNo(selector, pattern) {
    return eventually(async () => assert.doesNotMatch(await this.text(selector), pattern));
  }

  async press(...keys) {
    for (const key of keys) await this.page.keyboard.press(key);
  }

  /** Chooses from the list that is open. A click, unlike Enter, cannot land elsewhere if the list closes. */
  async choose(label, timeout = patience) {
    await this.page.locator(".quick-input-list .label-name").filter({ hasText: wholeLine(label) }).first().click({ timeout });
    await this.page.mouse.move(0, 0);
  }

  /** Opens the quick input afresh until it offers the label, since its list does not notice what comes later. */
  #quickPick(query, label) {
    return eventually(async () => {
      await this.#ask(query);
      await this.sees(".quick-input-list .label-name", wholeLine(label), 3000);
      await this.choose(label, attempt);
    });
  }

  async #ask(query) {
    // F1 leaves a list that is already open as it is.
    if (await this.page.locator(".quick-input-box input").isVisible()) await this.press("Escape");
    await this.press("F1");
    await this.page.locator(".quick-input-box input").fill(query, { timeout: attempt });
  }

  command(title) {
    return this.#quickPick(`>${title}`, title);
  }

  /** Reloads the window, as closing and opening the editor would. */
  async reload() {
    const loaded = this.page.waitForEvent("load");
    await this.command("Developer: Reload Window");
    await loaded;
  }

  /** Opens a file, and does so again if a panel that was still opening takes the focus from it. */
  open(file) {
    return eventually(async () => {
      await this.#quickPick(file, file);
      await this.page.locator(`.monaco-editor.focused[data-uri$="/${encodeURIComponent(file)}"]`).waitFor({ timeout: attempt });
    });
  }

  goTo(line, column = 1) {
    return eventually(async () => {
      await this.#ask(`:${line}:${column}`);
      await this.choose(`Go to line ${line} and character ${column}.`, attempt);
      await this.sees(".statusbar-item", new RegExp(`Ln ${line}, Col ${column}$`, "m"), attempt);
    });
  }

  /**
   * Clicks a lens until its effect shows. VS Code drops a click on a lens that it is replacing,
   * and does not fetch the lenses of an editor that has lost the focus.
   */
  clickLens(title, selector, effect) {
    return eventually(async () => {
      if (!(await this.lens(title).isVisible())) await this.command("View: Focus First Editor Group");
      await this.lens(title).click({ timeout: attempt });
      await this.page.mouse.move(0, 0);
      await this.sees(selector, effect, attempt);
    });
  }

  lens(title) {
    return this.page.locator(".codelens-decoration a").filter({ hasText: title }).first();
  }

  /** The text of the lines that an editor group marks as matching. */
  markedLines(group) {
    return this.page.locator(".editor-group-container").nth(group).evaluate((element) => {
      const view = element.ownerDocument.defaultView;
      const tops = [...element.querySelectorAll(".view-overlays .cdr[class*=TextEditorDecorationType]")]
        .filter((mark) => view.getComputedStyle(mark).backgroundColor !== "rgba(0, 0, 0, 0)").map((mark) => mark.parentElement.style.top);
      return [...element.querySelectorAll(".view-line")].filter((line) => tops.includes(line.style.top))
        .toSorted((a, b) => a.offsetTop - b.offsetTop).map((line) => line.innerText.replaceAll("\u00a0", " ")).join("\n");
    });
  }

  /** The text that decorations add to the editors, such as a debugger's inline values. */
  decorations() {
    return this.page.locator(".view-line span[class*=ced-]").evaluateAll((elements) => elements.flatMap((element) =>
      ["::before", "::after"].map((side) => element.ownerDocument.defaultView.getComputedStyle(element, side).content)).join("\n"));
  }

  seesDecoration(pattern) {
    return eventually(async () => assert.match(await this.decorations(), pattern));
  }

  /** The page inside the webview that is showing. */
  webview() {
    return this.page.frameLocator("iframe.webview.ready").frameLocator("#active-frame");
  }

  /** Keeps a picture of the window, to explain a failure. */
  async keepPicture(name) {
    await this.page?.screenshot({ path: path.join(root, "dist/failures", `${name.replace(/\W+/g, "-")}.png`) });
  }
}
