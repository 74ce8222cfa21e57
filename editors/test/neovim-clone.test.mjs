// A clone of the repository is a plugin as it is, however it is loaded.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { binary, root } from "./support.mjs";
import { inEachNeovim } from "./terminal.mjs";

const startFolder = ".local/share/nvim/site/pack/mine/start/piton-lsp";
const setup = "require('piton').setup({ settings = { maxSteps = 5 } })";
const quoted = JSON.stringify;

/** The options of a session whose only server is the clone's. */
function built(clone, init) {
  const install = (folder) => {
    cpSync(binary, path.join(folder, "piton-lsp"));
    return init(folder);
  };
  return { clone, install, withServer: false };
}

function git(folder, ...args) {
  return execFileSync("git", ["-c", "user.name=Test", "-c", "user.email=test@example.com", ...args], { cwd: folder, encoding: "utf8" });
}

// lazy.nvim and vim-plug are not packaged by Debian, so these do to Neovim what they do.
const ways = {
  "in pack/*/start": built(startFolder, () => setup),
  "in pack/*/opt": built(startFolder.replace("start", "opt"), () => `vim.cmd.packadd('piton-lsp') ${setup}`),
  "on the runtimepath, as by vim-plug": built("plugged here/piton-lsp", (clone) => `vim.opt.runtimepath:prepend(${quoted(clone)}) ${setup}`),
  "loaded by file type, as by lazy.nvim": built("lazy/piton-lsp", (clone) => `
    vim.loader.enable()
    vim.o.loadplugins = false
    vim.cmd.source(${quoted(`${clone}/ftdetect/piton.lua`)})
    vim.api.nvim_create_autocmd('FileType', { pattern = 'piton', nested = true, callback = function(event)
      vim.api.nvim_del_autocmd(event.id)
      vim.opt.runtimepath:prepend(${quoted(clone)})
      vim.cmd.source(${quoted(`${clone}/plugin/piton.lua`)})
      ${setup}
      vim.api.nvim_exec_autocmds('FileType', { buffer = 0 })
    end })`),
};

const byUrl = built("origin/piton-lsp", (clone) => {
  git(clone, "init", "--quiet", "--initial-branch=main");
  git(clone, "add", "--force", ".");
  git(clone, "-c", "core.compression=0", "commit", "--quiet", "--message=Plugin");
  return `vim.pack.add({ ${quoted(`file://${clone}`)} }, { confirm = false }) ${setup}`;
});

async function hasEverything(nvim) {
  nvim.command("Piton run");
  await nvim.says(/still RUN after 5 steps/);
  nvim.command("echo &filetype synIDattr(synID(4, 9, 1), 'name') &commentstring &indentexpr");
  await nvim.says(/^piton pitonOpcode ; %s .*piton\.indent/);
  nvim.command("help piton");
  await nvim.sees(/Piton is J Moore's assembly language/);
  nvim.command("checkhealth piton");
  await nvim.sees(/OK piton-lsp \d.*piton-lsp\/piton-lsp[^]*OK the server is running/);
}

/** The options of a session with a clone that has its Go source but no server, and with this machine's Go. */
function unbuilt() {
  const { GOROOT, ...go } = JSON.parse(execFileSync("go", ["env", "-json", "GOROOT", "GOCACHE", "GOMODCACHE"], { cwd: root, encoding: "utf8" }));
  const install = (clone) => {
    rmSync(path.join(clone, "cmd"), { recursive: true });
    for (const file of git(root, "ls-files", "-z", "--cached", "--others", "--exclude-standard", ":!testdata").split("\0")) {
      if (file && existsSync(path.join(root, file))) cpSync(path.join(root, file), path.join(clone, file));
    }
    return "";
  };
  // The flags are those of the tests' server, so that Go's cache serves both.
  const env = { ...go, PATH: `${GOROOT}/bin:/usr/bin:/bin`, GOFLAGS: "-trimpath", CGO_ENABLED: "0", GOPROXY: "off" };
  return { clone: startFolder, install, env, ready: /MAIN/, columns: 80 };
}

/** As lazy.nvim does for `build = ':Piton build'`. Go is a stand-in, which ends once the clone has a file "finish". */
const builtByLazy = {
  clone: "lazy/piton-lsp",
  withServer: false,
  ready: /MAIN/,
  install(clone) {
    mkdirSync(path.join(clone, "bin"));
    const go = `#!/bin/sh\nuntil [ -e finish ] || [ ! -d cmd ]; do sleep 0.1; done\ncp ${quoted(binary)} piton-lsp\n`;
    writeFileSync(path.join(clone, "bin/go"), go, { mode: 0o755 });
    return `
      vim.env.PATH = ${quoted(`${clone}/bin:`)} .. vim.env.PATH
      vim.opt.runtimepath:prepend(${quoted(clone)})
      vim.cmd.source(${quoted(`${clone}/plugin/piton.lua`)})
      vim.api.nvim_cmd(vim.api.nvim_parse_cmd('Piton build', {}), { output = true })`;
  },
};

inEachNeovim("a clone", (session, version) => {
  for (const [way, options] of Object.entries(ways)) session(`works ${way}`, "double.piton", options, hasEverything);
  if (version.test("0.12.0")) session("works by its URL in vim.pack", "double.piton", byUrl, hasEverything);

  session("builds in the background for lazy.nvim, for as long as that takes", "double.piton", builtByLazy, async (nvim) => {
    await nvim.says(/the server is being built/);
    writeFileSync(path.join(nvim.place.home, builtByLazy.clone, "finish"), "");
    await nvim.says(/^Built the server/);
    await nvim.sees(/words, loadable/);
  });

  session("says how to build the server, and builds it", "double.piton", unbuilt(), async (nvim) => {
    await nvim.says(/:Piton build runs "go build \.\/cmd\/piton-lsp"/);
    nvim.command("Piton build");
    await nvim.says(/^Built the server/);
    await nvim.sees(/words, loadable/);
    nvim.command("edit euclid.piton");
    await nvim.sees(/GCD: \d+ words/);
  });
});
