// The field in which a person types a step, and what became of it.

import type { Answer } from "../checker/client";
import { byId, element, fill, preformatted } from "./dom";

const MOST_METHODS = 4;

export class StepForm {
  readonly input = byId("step", HTMLInputElement);
  private readonly result = byId("judgement", HTMLElement);

  constructor(onSubmit: (step: string) => void) {
    byId("step-form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      onSubmit(this.input.value);
    };
  }

  /** Offers a step of the plan itself as the example, if it has a short one. */
  suggestFrom(text: string): void {
    const step = /^(?:learn|refuse) (.{1,60};)$/m.exec(text)?.[1];
    this.input.placeholder = step ?? "Agent: stay FROM -> TO on guard;";
  }

  clear(): void {
    fill(this.result);
  }

  show(answer: Answer<"judge">): void {
    if (!answer || "error" in answer) {
      fill(this.result, preformatted(answer?.error ?? "Stopped. The plan is unchanged."));
      return;
    }
    const { outcome, methods, kept, message } = answer.ok;
    const ways = Object.entries(methods).map(([name, method]) => `${method} for ${name}`);
    const listed = ways.length > MOST_METHODS ? [...ways.slice(0, MOST_METHODS), "…"] : ways;
    const detail = kept === null ? "" : ["added to the plan", ...listed].join("; ");
    fill(
      this.result,
      element("span", `result ${outcome}`, outcome),
      element("span", "detail", ` ${detail}`),
      message !== null && preformatted(message),
    );
    if (kept !== null) this.input.value = "";
  }
}
