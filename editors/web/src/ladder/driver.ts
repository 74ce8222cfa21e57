// Sends the view's moves to the server, one at a time.
import type { Moment, Position, Query } from "./protocol";

/** Asks the server for a moment. It rejects with an Error whose message is for the user. */
export type Ask = (query: Query, signal: AbortSignal) => Promise<Moment>;

/** A query that starts from wherever the view is by the time it is sent, unless it has a position. */
export type Request = Partial<Query>;

export interface Listener {
  busy(busy: boolean): void;
  arrived(moment: Moment): void;
  failed(message: string): void;
}

/** A key that is held down repeats faster than a slow server answers. Presses past this many are dropped. */
const mostWaiting = 8;

export class Driver {
  private waiting: Request[] = [];
  private sending?: AbortController;
  private finished: Promise<void> = Promise.resolve();

  constructor(private readonly ask: Ask, private readonly listener: Listener, public position: Position) {}

  /** Resolves when the view has come to rest. It never rejects. */
  send(request: Request): Promise<void> {
    // A jump makes the moves before it pointless. The one in progress goes on, so that a drag of the slider shows moments on its way.
    if (request.at) this.waiting = [];
    if (this.waiting.length < mostWaiting) this.waiting.push(request);
    if (!this.sending) this.finished = this.drain();
    return this.finished;
  }

  stop(): void {
    this.waiting = [];
    this.sending?.abort();
  }

  private async drain(): Promise<void> {
    this.listener.busy(true);
    for (let request = this.waiting.shift(); request; request = this.waiting.shift()) {
      this.sending = new AbortController();
      await this.fetch({ at: this.position, ...request }, this.sending.signal);
    }
    this.sending = undefined;
    this.listener.busy(false);
  }

  private async fetch(query: Query, signal: AbortSignal): Promise<void> {
    try {
      const moment = await this.ask(query, signal);
      if (signal.aborted) return;
      this.position = moment.at;
      this.listener.arrived(moment);
    } catch (error) {
      if (signal.aborted) return;
      this.waiting = [];
      this.listener.failed(error instanceof Error ? error.message : String(error));
    }
  }
}
