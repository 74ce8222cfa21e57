// The two large parts of the site, the server and Z3. They are slow to make, so they are kept in .cache.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { licencesOf } from "./licences.mjs";

export const web = fileURLToPath(new URL("..", import.meta.url));
export const root = join(web, "../..");
const cache = join(root, ".cache/playground");

/** Go's side of WebAssembly in JavaScript. It must come from the release of Go that built the server. */
export const goRuntime = join(cache, "wasm_exec.js");
export const serverLicences = join(cache, "licences.txt");

/** @param {string | Uint8Array} data */
export const digest = (data) => createHash("sha256").update(data).digest("hex").slice(0, 12);

/**
 * Returns a file compressed. The site holds it so, because a plain file server compresses nothing.
 * @param {string} path
 * @param {string} name
 */
function compressed(path, name) {
  const data = readFileSync(path);
  const kept = join(cache, `${name}.gz`);
  const note = join(cache, `${name}.digest`);
  if (!existsSync(note) || readFileSync(note, "utf8") !== digest(data)) {
    mkdirSync(cache, { recursive: true });
    writeFileSync(kept, gzipSync(data, { level: 9 }));
    writeFileSync(note, digest(data));
  }
  return readFileSync(kept);
}

/** These packages are large and have no hot loop, so the download is better off if their calls are not inlined. */
const withoutInlining = ["go.lsp.dev/...", "piton-lsp/lsp", "piton-lsp/internal/frontend/pitonlang/ide", "piton-lsp/scheme/prescheme/internal/..."]
  .map((packages) => `-gcflags=${packages}=-l`);

/** Runs Go for WebAssembly, and returns what it printed. */
function go(...args) {
  const env = { ...process.env, GOOS: "js", GOARCH: "wasm" };
  return execFileSync("go", args, { cwd: root, env, encoding: "utf8", stdio: ["ignore", "pipe", "inherit"] }).trim();
}

/**
 * Returns the server, compressed.
 * @param {boolean} keep whether one that was built earlier will do
 */
export function server(keep) {
  const wasm = join(cache, "server.wasm");
  if (!keep || !existsSync(wasm) || !existsSync(serverLicences)) {
    go("build", "-tags=playground", "-buildvcs=false", "-trimpath", "-ldflags=-s -w", ...withoutInlining, "-o", wasm, "./cmd/playground");
    const goRoot = go("env", "GOROOT");
    writeFileSync(goRuntime, readFileSync(join(goRoot, "lib/wasm/wasm_exec.js")));
    const modules = go("list", "-tags=playground", "-deps", "-f", "{{with .Module}}{{if not .Main}}{{.Path}}\t{{.Dir}}{{end}}{{end}}", "./cmd/playground");
    writeFileSync(serverLicences, licencesOf([["Go", goRoot], ...modules.split(/\n+/).map((line) => line.split("\t"))]));
  }
  return compressed(wasm, "server");
}

/** Returns Z3's script, and its module compressed. */
export function z3() {
  const built = join(web, "node_modules/z3-solver/build/z3-built");
  return { script: readFileSync(`${built}.js`), module: compressed(`${built}.wasm`, "z3") };
}
