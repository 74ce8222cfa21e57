// The worker that runs Z3, from the package z3-solver. Z3 starts more workers as its threads, and they end with this one.
import { messageOf } from "./errors";
import type { SolverAnswer, ToZ3 } from "./messages";

/** The part of Z3's C interface that is needed here. The numbers are addresses in its memory. */
interface Z3 {
  HEAPU32: Uint32Array;
  _malloc(bytes: number): number;
  _free(address: number): void;
  _Z3_global_param_reset_all(): void;
  _Z3_mk_config(): number;
  _Z3_del_config(config: number): void;
  _Z3_mk_context(config: number): number;
  _Z3_del_context(context: number): void;
  _set_noop_error_handler(context: number): void;
  _async_Z3_eval_smtlib2_string(context: number, script: number): void;
  async_call(start: () => void): Promise<string>;
}

declare function importScripts(address: string): void;
/** The package's script defines it. */
declare function initZ3(options: object): Promise<Z3>;

function answer(kind: SolverAnswer["kind"], text: string): void {
  postMessage({ kind, text } satisfies SolverAnswer);
}

function fail(problem: unknown): void {
  const text = messageOf(problem);
  answer("failure", /OOM|memory/i.test(text) ? "it ran out of memory" : `it failed (${text.slice(0, 200)})`);
}

async function start(module: WebAssembly.Module, scriptAddress: string): Promise<Z3> {
  importScripts(scriptAddress);
  return initZ3({
    mainScriptUrlOrBlob: scriptAddress,
    instantiateWasm(imports: WebAssembly.Imports, ready: (instance: WebAssembly.Instance, module: WebAssembly.Module) => void) {
      WebAssembly.instantiate(module, imports).then((instance) => { ready(instance, module); }, fail);
      return {};
    },
    onAbort: fail,
    // Z3 prints only warnings this way.
    print: () => undefined,
    printErr: () => undefined,
  });
}

/** Runs a script as a fresh process would: with no options or declarations left from the last. */
async function solve(z3: Z3, script: string): Promise<string> {
  z3._Z3_global_param_reset_all();
  const config = z3._Z3_mk_config();
  const context = z3._Z3_mk_context(config);
  z3._Z3_del_config(config);
  // An error is then printed, and the script goes on, as on the command line.
  z3._set_noop_error_handler(context);

  // The package's own wrapper puts the script on the stack, which it pops while Z3's thread may still be reading.
  const bytes = new TextEncoder().encode(`${script}\0`);
  const address = z3._malloc(bytes.length);
  if (address === 0) throw new Error("out of memory");
  new Uint8Array(z3.HEAPU32.buffer).set(bytes, address);
  const output = await z3.async_call(() => { z3._async_Z3_eval_smtlib2_string(context, address); });
  z3._free(address);
  z3._Z3_del_context(context);
  return output;
}

let started: Promise<Z3>;

addEventListener("message", ({ data }: MessageEvent<ToZ3>) => {
  if (data.kind === "start") started = start(data.module, data.scriptAddress);
  else started.then((z3) => solve(z3, data.script)).then((output) => { answer("output", output); }, fail);
});

addEventListener("error", (event) => {
  event.preventDefault();
  fail(event.message);
});
