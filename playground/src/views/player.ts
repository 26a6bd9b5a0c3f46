// Steps through a counterexample or a witness on the drawing.

import type { Moment, Pairs, Trace, Version } from "../checker/protocol";
import { byId } from "./dom";
import type { Drawing } from "./drawing";

const STEP_MS = 1200;

export interface Replay {
  title: string;
  version: Version;
  trace: Trace;
  /** Where the step that it refutes begins, if the file has it. */
  line?: number;
}

export class Player {
  private readonly root = byId("player", HTMLElement);
  private readonly slider = byId("moment", HTMLInputElement);
  private readonly toggle = byId("play", HTMLButtonElement);
  private replay: Replay | undefined;
  private moments: string[] = [];
  private index = 0;
  private timer: number | undefined;

  constructor(
    private readonly drawing: Drawing,
    onClose: () => void,
  ) {
    const byHand = (index: () => number) => () => {
      this.pause();
      this.seek(index());
    };
    this.slider.oninput = byHand(() => this.slider.valueAsNumber - 1);
    byId("previous", HTMLButtonElement).onclick = byHand(() => Math.max(this.index - 1, 0));
    byId("next", HTMLButtonElement).onclick = byHand(() => this.following() ?? this.index);
    this.toggle.onclick = () => (this.timer === undefined ? this.play() : this.pause());
    byId("close-player", HTMLButtonElement).onclick = onClose;
  }

  get isOpen(): boolean {
    return this.replay !== undefined;
  }

  open(replay: Replay): void {
    this.close();
    this.replay = replay;
    this.moments = replay.trace.moments.split("\n");
    this.slider.max = String(this.moments.length);
    byId("replay-title", HTMLElement).textContent = replay.title;
    this.root.hidden = false;
    this.seek(0);
    if (!matchMedia("(prefers-reduced-motion)").matches) this.play();
  }

  focus(): void {
    this.slider.focus();
  }

  close(): void {
    this.pause();
    this.replay = undefined;
    this.root.hidden = true;
  }

  pause(): void {
    clearInterval(this.timer);
    this.timer = undefined;
    this.toggle.textContent = "Play";
  }

  private play(): void {
    if (this.following() === undefined) this.seek(0);
    this.toggle.textContent = "Pause";
    this.timer = window.setInterval(() => {
      this.seek(this.following() ?? this.index);
      if (this.following() === undefined) this.pause();
    }, STEP_MS);
  }

  /** The cycle's last step is followed by its first. */
  private following(): number | undefined {
    if (this.index + 1 < this.moments.length) return this.index + 1;
    const prefix = this.replay?.trace.prefix ?? Infinity;
    return prefix < this.moments.length ? prefix : undefined;
  }

  private seek(index: number): void {
    const json = this.moments[index];
    if (!this.replay || json === undefined) return;
    const moment = JSON.parse(json) as Moment;
    const { version, line, trace } = this.replay;
    this.index = index;
    this.slider.valueAsNumber = index + 1;
    this.slider.ariaValueText = describe(index + 1, trace.prefix + 1, this.moments.length, moment);
    byId("moment-text", HTMLElement).textContent = this.slider.ariaValueText;
    const action = moment.action ? pairs(moment.action) : undefined;
    this.drawing.show({ version, line, state: pairs(moment.state), action });
  }
}

/** The cycle runs from step `first` to step `last`, if those are in order. */
function describe(step: number, first: number, last: number, { action }: Moment): string {
  const place = `Step ${step} of ${last}`;
  if (first === last) return `${place}; step ${last} repeats for ever`;
  if (first < last) return `${place}; steps ${first} to ${last} repeat for ever`;
  return action ? place : `${place}; the run ends in this state`;
}

function pairs(values: Moment["state"]): Pairs {
  return Object.entries(values).map(([name, value]) => [name, String(value)]);
}
