// Builds dist/piton-TARGET-VERSION.vsix, with the server inside, for each target on the command line.
// "host" is this machine's. With no target it builds all six.
import { execFileSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createVSIX } from "@vscode/vsce";
import { build } from "esbuild";
import { extension, hostTarget, manifest, root, vsixPath } from "./paths.mjs";

const goSystems = { linux: "linux", darwin: "darwin", win32: "windows" };
const goArchitectures = { x64: "amd64", arm64: "arm64" };
const allTargets = Object.keys(goSystems).flatMap((system) => Object.keys(goArchitectures).map((cpu) => `${system}-${cpu}`));

/** VS Code shows an extension's images only from https: and data: addresses. */
function readmeWithImages() {
  return readFileSync(path.join(extension, "README.md"), "utf8").replace(/\]\(([^)]+\.png)\)/g, (_, image) =>
    `](data:image/png;base64,${readFileSync(path.join(extension, image), "base64")})`);
}

/** The bundled libraries' licences ask for their notices to go with them. */
function notices(inputs) {
  const folders = new Set(inputs.map((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0]).filter(Boolean));
  return [...folders].sort().flatMap((folder) =>
    readdirSync(path.join(extension, folder)).filter((name) => /^licen[cs]e/i.test(name))
      .map((name) => `${path.basename(folder)}\n\n${readFileSync(path.join(extension, folder, name), "utf8")}`)).join("\n\n");
}

async function stageCommonFiles(stage) {
  const { metafile } = await build({
    absWorkingDir: extension, entryPoints: ["src/extension.ts"], outfile: path.join(stage, manifest.main),
    bundle: true, minify: true, platform: "node", target: "node20", external: ["vscode"], metafile: true,
  });
  for (const name of ["language-configuration.json", "scheme-configuration.json", "snippets.json", "scheme-snippets.json", "syntaxes", "media"]) {
    cpSync(path.join(extension, name), path.join(stage, name), { recursive: true });
  }
  await build({
    absWorkingDir: path.join(root, "editors/web"), entryPoints: ["src/vscode/ladderPage.ts", "src/vscode/ladderPage.css"],
    outdir: path.join(stage, "media"), bundle: true, minify: true, target: "chrome122",
  });
  // The two stay side by side, so that the manual's links lead somewhere.
  for (const name of ["docs", "examples"]) {
    cpSync(path.join(root, name), path.join(stage, name), { recursive: true, filter: (file) => !/\.go$|[\\/]testdata$/.test(file) });
  }
  writeFileSync(path.join(stage, "README.md"), readmeWithImages());
  writeFileSync(path.join(stage, "ThirdPartyNotices.txt"), notices(Object.keys(metafile.inputs)));
  writeFileSync(path.join(stage, "package.json"), JSON.stringify({ ...manifest, scripts: {}, dependencies: {}, devDependencies: {} }));
  writeFileSync(path.join(stage, ".vscodeignore"), "media/icon.svg\n");
}

async function pack(stage, target) {
  const [system, cpu] = target.split("-");
  const bin = path.join(stage, "bin");
  rmSync(bin, { recursive: true, force: true });
  execFileSync("go", ["build", "-trimpath", "-ldflags=-s -w", "-o", bin + path.sep, "./cmd/piton-lsp"], {
    cwd: root, stdio: "inherit", env: { ...process.env, CGO_ENABLED: "0", GOOS: goSystems[system], GOARCH: goArchitectures[cpu] },
  });
  mkdirSync(path.dirname(vsixPath(target)), { recursive: true });
  await createVSIX({
    cwd: stage, target, packagePath: vsixPath(target),
    dependencies: false, allowMissingRepository: true, skipLicense: true, rewriteRelativeLinks: false,
  });
}

const asked = process.argv.slice(2).map((target) => (target === "host" ? hostTarget : target));
const unknown = asked.find((target) => !allTargets.includes(target));
if (unknown) {
  console.error(`There is no package for ${unknown}. The targets are ${allTargets.join(", ")}.`);
  process.exit(2);
}
const stage = mkdtempSync(path.join(tmpdir(), "piton-vsix-"));
try {
  await stageCommonFiles(stage);
  for (const target of asked.length > 0 ? asked : allTargets) await pack(stage, target);
} finally {
  rmSync(stage, { recursive: true, force: true });
}
