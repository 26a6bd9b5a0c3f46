// Ties the text to its check, and decides what the drawing shows: the plan, a replay or the live run.

import type { LanguageSupport } from "@codemirror/language";
import { Checker } from "./checker/client";
import type { Draft } from "./draft";
import { Editor } from "./editor/editor";
import { byId, fill } from "./views/dom";
import { Drawing } from "./views/drawing";
import { LiveRun } from "./views/live";
import { showMessages } from "./views/messages";
import { Player, type Replay } from "./views/player";
import { Status } from "./views/status";
import { StepForm } from "./views/step-form";
import { showVerdicts, summary } from "./views/verdicts";

const TYPING_PAUSE_MS = 200;

export class Playground {
  readonly editor: Editor;
  private readonly checker: Checker;
  private readonly drawing: Drawing;
  private readonly player: Player;
  private readonly live: LiveRun;
  private readonly form = new StepForm((step) => void this.judge(step));
  private readonly status = new Status(
    () => this.stop(),
    () => void this.check(),
  );
  private readonly findings = byId("findings", HTMLElement);
  private readonly runButton = byId("run", HTMLButtonElement);
  private timer: number | undefined;
  /** Counts the edits, to tell work that an edit has stopped from work that a person has. */
  private edits = 0;

  /** `onPause` hears of the text whenever the typing pauses. */
  constructor(
    module: WebAssembly.Module,
    language: LanguageSupport,
    draft: Draft,
    private readonly onPause: (text: string) => void,
  ) {
    this.checker = new Checker(module, (isBusy) => this.status.setBusy(isBusy));
    this.editor = new Editor(byId("editor", HTMLElement), draft.text, language, () => this.edit());
    this.drawing = new Drawing(this.checker, this.editor);
    this.player = new Player(this.drawing, () => void this.returnToPlan());
    this.live = new LiveRun(this.checker, this.drawing, () => {
      this.live.reset([]);
      void this.returnToPlan();
    });
    this.runButton.onclick = () => void this.run();
    this.form.input.value = draft.step;
    this.edit();
    this.live.reset(draft.trail);
  }

  get draft(): Draft {
    return { text: this.editor.text, step: this.form.input.value, trail: this.live.trail };
  }

  private edit(): void {
    this.edits += 1;
    this.checker.open(this.editor.text);
    this.player.close();
    this.live.reset([]);
    this.form.clear();
    this.drawing.outdate();
    this.findings.inert = true;
    this.runButton.disabled = true;
    this.status.show("checking", "Checking…");
    clearTimeout(this.timer);
    this.timer = window.setTimeout(() => {
      this.onPause(this.editor.text);
      void this.check();
    }, TYPING_PAUSE_MS);
  }

  private stop(): void {
    this.player.pause();
    this.checker.stop();
  }

  private async check(): Promise<void> {
    const edits = this.edits;
    this.status.show("checking", "Checking…");
    const answer = await this.checker.ask("check", {});
    if (edits !== this.edits) return;
    if (!answer || "error" in answer) {
      this.status.show("stopped", answer?.error ?? "Stopped: no verdict");
      fill(byId("verdicts", HTMLElement));
      showMessages([], this.editor);
      return;
    }
    const { report, verified } = answer.ok;
    const word = report.ok ? "ok" : "failed";
    this.status.show(word, `${word}: ${summary(report)}`);
    showMessages(report.diagnostics, this.editor);
    showVerdicts(answer.ok, this.editor, (replay) => {
      this.replay(replay);
      this.player.focus();
      this.revealAgents();
    });
    this.form.suggestFrom(this.editor.text);
    this.findings.inert = false;
    this.runButton.disabled = !verified;
    if (verified && !this.player.isOpen) await this.showPlan();
  }

  /** An admitted step joins the text, which stays the whole record of the plan. */
  private async judge(step: string): Promise<void> {
    const edits = this.edits;
    const answer = await this.checker.ask("judge", { step, run: this.live.trail.at(-1) });
    if (edits !== this.edits) return;
    if (answer && "ok" in answer) {
      const { kept, run, counterexample: trace } = answer.ok;
      if (kept !== null) {
        this.editor.appendLine(kept);
        this.live.reset(run === null ? [] : [run]);
      } else if (trace) {
        this.replay({ title: "Why the step is refused", version: { kind: "typed", step }, trace });
      } else if (this.player.isOpen) {
        void this.showPlan();
      }
    }
    this.form.show(answer);
  }

  private replay(replay: Replay): void {
    this.live.hide();
    this.player.open(replay);
  }

  private async run(): Promise<void> {
    this.player.close();
    await this.live.open();
    this.live.focus();
    this.revealAgents();
  }

  /** On a narrow screen they are below the verdicts. */
  private revealAgents(): void {
    byId("agents", HTMLElement).scrollIntoView();
  }

  private async showPlan(): Promise<void> {
    this.player.close();
    if (this.live.trail.length > 0) await this.live.open();
    else this.drawing.show({ version: { kind: "final" } });
  }

  /** The button that was pressed is gone, so the focus needs a new place. */
  private async returnToPlan(): Promise<void> {
    await this.showPlan();
    if (this.live.trail.length > 0) this.live.focus();
    else this.runButton.focus();
  }
}
