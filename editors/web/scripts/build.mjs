// Writes the playground to dist/playground. Every file in assets/ has a digest of its content
// in its name, so the files of two versions of the site can never be taken for each other.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import { parseArgs } from "node:util";
import { build } from "esbuild";
import { textsIn } from "./content.mjs";
import { licencesOf, packagesOf } from "./licences.mjs";
import { digest, goRuntime, root, server, serverLicences, web, z3 } from "./parts.mjs";
import { siteFolder } from "./serve.mjs";

const { values: options } = parseArgs({
  options: {
    "keep-server": { type: "boolean", default: false },
    // The engine's tests have a page of their own.
    page: { type: "string", default: join(web, "src/page") },
    out: { type: "string", default: siteFolder },
  },
});

/** @type {Map<string, string | Uint8Array>} The site's files by path. */
const files = new Map();
/** The source files that have gone into the site. */
const sources = [join(web, "node_modules/z3-solver")];

/** Adds a file to assets/, and returns its name there. */
function addAsset(name, content) {
  const named = `${basename(name, extname(name))}-${digest(content)}${extname(name)}`;
  files.set(`assets/${named}`, content);
  return named;
}

/** Bundles an entry. Its code sees each of constants as a global. */
async function bundle(entry, constants, more) {
  const define = Object.fromEntries(Object.entries(constants).map(([name, value]) => [name, JSON.stringify(value)]));
  const { outputFiles, metafile } = await build({
    entryPoints: [entry], bundle: true, minify: true, target: "es2022", write: false, outdir: "/", logLevel: "warning", metafile: true, define, ...more,
  });
  sources.push(...Object.keys(metafile.inputs));
  return outputFiles;
}

async function workerScript(name, constants) {
  const [script] = await bundle(join(web, "src/engine", name), constants, { alias: { "go-runtime": goRuntime } });
  return script.text;
}

/** Adds a compressed module. Some hosts would unpack a file that is named .gz, and some would not. */
function addModule(name, packed) {
  return { name: addAsset(`${name}.bin`, packed), bytes: packed.length };
}

const serverWasm = addModule("server", server(options["keep-server"]));
const { version } = JSON.parse(readFileSync(join(root, "editors/vscode/package.json"), "utf8"));
const serverWorker = addAsset("server.js", await workerScript("server.worker.ts", { RELEASE: version }));
const solver = z3();
const z3Wasm = addModule("z3", solver.module);
const z3Script = addAsset("z3-built.js", solver.script);
const z3Worker = addAsset("z3.js", await workerScript("z3.worker.ts", {}));

const manual = addAsset("manual.json", JSON.stringify(textsIn("docs", /\.md$/)));
const icon = addAsset("icon.svg", readFileSync(join(root, "editors/vscode/media/icon.svg")));

const pageFiles = await bundle(join(options.page, "main.ts"), {
  ASSETS: { serverWasm, serverWorker, z3Wasm, z3Script, z3Worker },
  CONTENT: { examples: textsIn("examples", /^[^.].*\.\w+$/), manual: `assets/${manual}` },
}, {
  format: "esm",
  entryNames: "assets/[name]-[hash]",
  assetNames: "assets/[name]-[hash]",
  // A picture's address is then right as seen from the page.
  publicPath: ".",
  loader: { ".md": "text", ".png": "file", ".svg": "file" },
});
const tags = [];
for (const { path, contents } of pageFiles) {
  const name = path.slice(1);
  files.set(name, contents);
  if (name.endsWith(".css")) tags.push(`<link rel="stylesheet" href="${name}">`);
  if (name.endsWith(".js")) tags.push(`<script type="module" src="${name}"></script>`);
}
const page = readFileSync(join(options.page, "index.html"), "utf8").replaceAll("{icon}", `assets/${icon}`);
const digests = Object.fromEntries([...files].map(([name, content]) => [name, digest(content)]));
const site = { version: digest(page + JSON.stringify(digests)), digests, onDemand: [z3Wasm.name, z3Script].map((name) => `assets/${name}`) };
tags.push(`<meta name="site-version" content="${site.version}">`);
files.set("index.html", page.replace("<!-- assets -->", tags.join("\n")));
files.set("service-worker.js", await workerScript("service/worker.ts", { SITE: site }));
files.set("licences.txt", `${readFileSync(serverLicences, "utf8")}\n${licencesOf(packagesOf(sources))}`);

rmSync(options.out, { recursive: true, force: true });
for (const [name, content] of files) {
  mkdirSync(dirname(join(options.out, name)), { recursive: true });
  writeFileSync(join(options.out, name), content);
}
