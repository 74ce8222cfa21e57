// Fetches the large files that the build has put beside the page's script.
import type { Download } from "./index";

/** A compressed WebAssembly module. */
export interface Packed {
  name: string;
  bytes: number;
}

/** The build defines it. */
declare const ASSETS: { serverWasm: Packed; serverWorker: string; z3Wasm: Packed; z3Worker: string; z3Script: string };

export const assets = ASSETS;

export function addressOf(name: string): string {
  return new URL(name, import.meta.url).href;
}

/** Fetches, unpacks and compiles a module, all at the same time. A module can start any number of workers. */
export async function fetchModule({ name, bytes }: Packed, report: (download: Download) => void): Promise<WebAssembly.Module> {
  let loaded = 0;
  report({ state: "fetching", loaded, total: bytes });
  const response = await fetch(addressOf(name));
  if (!response.ok || !response.body) throw new Error(`the site answered ${response.status}`);
  const counter = new TransformStream<Uint8Array<ArrayBuffer>, BufferSource>({
    transform(chunk, next) {
      loaded += chunk.length;
      report({ state: "fetching", loaded, total: bytes });
      next.enqueue(chunk);
    },
  });
  const unpacked = response.body.pipeThrough(counter).pipeThrough(new DecompressionStream("gzip"));
  return WebAssembly.compileStreaming(new Response(unpacked, { headers: { "Content-Type": "application/wasm" } }));
}
