// Gives the server's scripts to Z3, one at a time. Z3 has a worker of its own, which is ended to stop it.
import { addressOf, assets, fetchModule } from "./assets";
import { messageOf } from "./errors";
import type { Download } from "./index";
import type { SolverAnswer, ToZ3 } from "./messages";
import { whyNotIsolated } from "./site";

export interface Job {
  id: number;
  script: string;
  /** The time limit. It starts once Z3 has been fetched. */
  milliseconds: number;
  done(answer: SolverAnswer): void;
}

export class Solver {
  private module?: WebAssembly.Module;
  private fetching = false;
  private worker?: Worker;
  private waiting: Job[] = [];
  private running?: { job: Job; timer: ReturnType<typeof setTimeout> };

  constructor(private readonly report: (download: Download) => void) {}

  add(job: Job): void {
    this.waiting.push(job);
    this.advance();
  }

  cancel(id: number): void {
    this.waiting = this.waiting.filter((job) => job.id !== id);
    if (this.running?.job.id === id) this.finish();
  }

  cancelAll(): void {
    this.waiting = [];
    if (this.running) this.finish();
  }

  private advance(): void {
    const job = this.waiting[0];
    if (!job || this.running || this.fetching) return;
    if (!this.module) {
      void this.load();
      return;
    }
    this.waiting.shift();
    this.worker ??= this.startWorker(this.module);
    this.worker.postMessage({ kind: "solve", script: job.script } satisfies ToZ3);
    this.running = { job, timer: setTimeout(() => { this.finish({ kind: "timeLimit", text: "" }); }, job.milliseconds) };
  }

  /** Fetches Z3. That goes on even if the proof is called off, since the next edit will want it too. */
  private async load(): Promise<void> {
    if (!crossOriginIsolated) {
      this.refuse(`it needs a page with cross-origin isolation, and ${whyNotIsolated()}`);
      return;
    }
    this.fetching = true;
    try {
      this.module = await fetchModule(assets.z3Wasm, this.report);
      this.report({ state: "ready" });
    } catch (error) {
      this.refuse(`it could not be fetched (${messageOf(error)}); go online or reload the page, and prove again`);
    }
    this.fetching = false;
    this.advance();
  }

  private refuse(text: string): void {
    this.report({ state: "failed", message: `Z3 cannot be used: ${text}.` });
    for (const job of this.waiting.splice(0)) job.done({ kind: "failure", text });
  }

  private startWorker(module: WebAssembly.Module): Worker {
    const worker = new Worker(addressOf(assets.z3Worker), { name: "z3" });
    worker.onmessage = (event: MessageEvent<SolverAnswer>) => {
      if (worker === this.worker) this.finish(event.data);
    };
    worker.onerror = (event) => {
      event.preventDefault();
      if (worker === this.worker) this.finish({ kind: "failure", text: "its worker died" });
    };
    worker.postMessage({ kind: "start", module, scriptAddress: addressOf(assets.z3Script) } satisfies ToZ3);
    return worker;
  }

  /** Ends the running job. Without an answer, it has been called off. Only a Z3 that ended well is used again. */
  private finish(answer?: SolverAnswer): void {
    if (answer?.kind !== "output") {
      this.worker?.terminate();
      this.worker = undefined;
    }
    clearTimeout(this.running?.timer);
    if (answer) this.running?.job.done(answer);
    this.running = undefined;
    this.advance();
  }
}
