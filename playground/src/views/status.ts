// One line on how the check went, and the button that stops long work.

import { byId } from "./dom";

/** Work that ends sooner would only make the button flicker. */
const PATIENCE_MS = 300;

export class Status {
  private readonly line = byId("status", HTMLElement);
  private readonly toggle = byId("stop", HTMLButtonElement);
  private timer: number | undefined;
  private isBusy = false;
  private isStopped = false;

  constructor(onStop: () => void, onRetry: () => void) {
    this.toggle.onclick = () => (this.isBusy ? onStop() : onRetry());
    addEventListener("keydown", ({ key }) => {
      if (key === "Escape" && this.isBusy) onStop();
    });
  }

  show(tone: "checking" | "ok" | "failed" | "stopped", text: string): void {
    this.line.className = tone;
    this.line.textContent = text;
    this.isStopped = tone === "stopped";
    this.render();
  }

  setBusy(isBusy: boolean): void {
    clearTimeout(this.timer);
    const apply = () => {
      this.isBusy = isBusy;
      this.render();
    };
    if (isBusy) this.timer = window.setTimeout(apply, PATIENCE_MS);
    else apply();
  }

  private render(): void {
    this.toggle.hidden = !this.isBusy && !this.isStopped;
    this.toggle.textContent = this.isBusy ? "Stop" : "Check again";
  }
}
