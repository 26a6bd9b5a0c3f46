// The page's side of the worker. To stop work is to end the worker, which holds only a cache.

import type { Ops, Reply } from "./protocol";

/** A reply, or nothing if the request was stopped. */
export type Answer<Op extends keyof Ops> = Reply<Op> | undefined;

export class Checker {
  private worker: Worker | undefined;
  private waiting: ((answer: Answer<keyof Ops>) => void)[] = [];
  private text = "";

  constructor(
    private readonly module: WebAssembly.Module,
    private readonly onBusy: (isBusy: boolean) => void,
  ) {}

  /** Later requests are about `text`. Earlier ones are stopped, so no answer is ever stale. */
  open(text: string): void {
    this.stop();
    this.text = text;
  }

  ask<Op extends keyof Ops>(op: Op, fields: Ops[Op]["fields"]): Promise<Answer<Op>> {
    return new Promise((resolve) => {
      if (this.waiting.push(resolve) === 1) this.onBusy(true);
      (this.worker ??= this.start()).postMessage({ op, text: this.text, ...fields });
    });
  }

  stop(): void {
    if (this.waiting.length > 0) this.abandon(undefined);
  }

  private abandon(answer: Answer<keyof Ops>): void {
    this.worker?.terminate();
    this.worker = undefined;
    for (const resolve of this.waiting.splice(0)) resolve(answer);
    this.onBusy(false);
  }

  private start(): Worker {
    const worker = new Worker("worker.js", { type: "module" });
    worker.onmessage = ({ data }: MessageEvent<Reply>) => {
      if (worker !== this.worker) return;
      this.waiting.shift()?.(data);
      if (this.waiting.length === 0) this.onBusy(false);
    };
    worker.onerror = () => {
      if (worker === this.worker) this.abandon({ error: "no verdict: the checker could not run" });
    };
    worker.postMessage(this.module);
    return worker;
  }
}
