// A run that a person drives, with the choices that the shield forbids marked.

import type { Checker } from "../checker/client";
import type { Pairs, Position, Run } from "../checker/protocol";
import { button, byId, element, fill, prose } from "./dom";
import type { Drawing } from "./drawing";

const MOST_AGENTS_NAMED = 8;

export class LiveRun {
  /** The positions since the plan last changed, the present one last. Empty if no run is live. */
  trail: Run[] = [];
  private readonly root = byId("live", HTMLElement);
  private readonly list = byId("options", HTMLElement);
  private readonly note = byId("live-note", HTMLElement);
  private readonly back = byId("back", HTMLButtonElement);
  private position: Position | undefined;
  /** Why this plan has no marks, so that the work is not tried at each move. */
  private noShield: string | undefined;
  private isMoving = false;

  constructor(
    private readonly checker: Checker,
    private readonly drawing: Drawing,
    onEnd: () => void,
  ) {
    this.back.onclick = () => {
      if (this.trail.length > 1) void this.move(this.trail.slice(0, -2), this.trail.at(-2));
    };
    byId("end-run", HTMLButtonElement).onclick = onEnd;
  }

  /** Goes on from the end of `trail`, or starts a run if that is empty. */
  async open(): Promise<void> {
    await this.move(this.trail.slice(0, -1), this.trail.at(-1));
  }

  focus(): void {
    (this.list.querySelector("button") ?? this.back).focus();
  }

  /** Takes the run off the page. It stays live. */
  hide(): void {
    this.root.hidden = true;
    this.position = undefined;
  }

  /** For a new plan, in which the run has this `trail`. */
  reset(trail: Run[]): void {
    this.hide();
    this.trail = trail;
    this.noShield = undefined;
  }

  private async move(earlier: Run[], run: Run | undefined, action?: Pairs): Promise<void> {
    // A second click would be for a position that the run has left.
    if (this.isMoving) return;
    this.isMoving = true;
    this.root.hidden = false;
    const answer = await this.checker.ask("run", { run, action });
    this.isMoving = false;
    if (!this.isShown()) return;
    if (!answer || "error" in answer) {
      if (!this.position) fill(this.list);
      fill(this.note, ...prose(answer?.error ?? "Stopped."));
      return;
    }
    this.trail = [...earlier, answer.ok.run];
    void this.markUnsafe(answer.ok, this.render(answer.ok));
  }

  private isShown(): boolean {
    return !this.root.hidden;
  }

  private render(position: Position): HTMLElement[] {
    const { run, state, options } = position;
    const preview = (action?: Pairs) => () => {
      if (this.position === position) {
        this.drawing.show({ version: { kind: "final" }, state, action });
      }
    };
    const buttons = labels(options).map((label, at) => {
      const made = button("", () => void this.move(this.trail, run, options[at]), label);
      made.onfocus = made.onpointerenter = preview(options[at]);
      made.onblur = made.onpointerleave = preview();
      return made;
    });
    const focused = [...this.list.children].findIndex((it) => it === document.activeElement);
    this.position = position;
    fill(this.list, ...buttons);
    preview()();
    if (focused >= 0) (buttons[focused] ?? buttons[0] ?? this.back).focus();
    this.back.ariaDisabled = String(this.trail.length < 2);
    return buttons;
  }

  private async markUnsafe(position: Position, buttons: HTMLElement[]): Promise<void> {
    const cut = position.more ? `Only the first ${buttons.length} joint actions are listed. ` : "";
    const tell = (text: string) => fill(this.note, cut, ...prose(text));
    if (buttons.length === 0) {
      tell("A dead end: no joint action is enabled.");
      return;
    }
    if (this.noShield === undefined) {
      tell("Looking for unsafe choices…");
      const answer = await this.checker.ask("unsafe", { run: position.run });
      if (this.position !== position) return;
      if (answer && "ok" in answer) {
        for (const it of buttons.filter((_, at) => answer.ok[at])) {
          it.classList.add("unsafe");
          it.append(" ", element("b", "", "unsafe"));
        }
        tell(meaning(answer.ok));
        return;
      }
      this.noShield = answer?.error ?? "the search was stopped";
    }
    tell(`Unsafe choices are not marked: ${this.noShield}.`);
  }
}

function meaning(isUnsafe: boolean[]): string {
  if (!isUnsafe.includes(true)) return "None of these is unsafe. Liveness is not considered.";
  return "After an unsafe choice, a violation can no longer be ruled out.";
}

/** Names only the agents in which the options differ, if there are such. */
function labels(options: Pairs[]): string[] {
  const first = options[0] ?? [];
  const differs = first.map(([, own], at) => options.some((option) => option[at]?.[1] !== own));
  return options.map((option) => {
    const named = options.length > 1 ? option.filter((_, at) => differs[at]) : option;
    const parts = named.slice(0, MOST_AGENTS_NAMED).map(([agent, own]) => `${agent}: ${own}`);
    return [...parts, ...(named.length > parts.length ? ["…"] : [])].join(", ") || "Step";
  });
}
