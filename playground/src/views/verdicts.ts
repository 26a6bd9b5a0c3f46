// What became of each property and of each step in the file.

import type { Checked, Property, Report, Step, Trace } from "../checker/protocol";
import type { Editor } from "../editor/editor";
import { button, byId, type Child, counted, element, fill } from "./dom";
import type { Replay } from "./player";

const MOST_ROWS = 200;

interface Row {
  result: string;
  isExpected?: boolean;
  subject: Child;
  detail: string;
  replay?: Replay;
}

export function showVerdicts(checked: Checked, editor: Editor, play: (it: Replay) => void): void {
  const { properties, steps } = checked.report;
  const rows = [
    ...properties.map((it, index) => propertyRow(it, checked.counterexamples[index])),
    ...steps.map((it, index) => stepRow(it, index, editor)),
  ];
  const isRoutine = ({ result }: Row) => Number(result === "holds" || result === "admitted");
  if (rows.length > MOST_ROWS) rows.sort((one, other) => isRoutine(one) - isRoutine(other));

  const playButton = (replay: Replay) =>
    Object.assign(
      button("", () => play(replay), "Play"),
      { ariaLabel: `Play: ${replay.title}` },
    );
  const item = ({ result, isExpected, subject, detail, replay }: Row) =>
    element(
      "li",
      "",
      element("span", `result ${isExpected ? "ok" : result}`, result),
      element("span", "subject", subject, " ", element("span", "detail", detail)),
      checked.verified && replay && playButton(replay),
    );
  const rest = rows.length - MOST_ROWS;
  fill(
    byId("verdicts", HTMLElement),
    ...rows.slice(0, MOST_ROWS).map(item),
    rest > 0 && element("li", "detail", `and ${rest} more`),
  );
}

export function summary({ properties, steps, diagnostics }: Report): string {
  const tally = (results: string[], one: string, many: string) => {
    const counts = [...new Set(results)].map(
      (result) => [results.filter((it) => it === result).length, result] as const,
    );
    const phrase = ([count, result]: (typeof counts)[number], at: number) =>
      `${at ? count : counted(count, one, many)} ${result === "holds" && count > 1 ? "hold" : result}`;
    return counts.map(phrase).join(", ");
  };
  const messages = (severity: string) => {
    const count = diagnostics.filter((it) => it.severity === severity).length;
    return count > 0 ? counted(count, severity) : "";
  };
  const verdicts = properties.map((it) => it.final);
  const outcomes = steps.map((it) => it.outcome);
  const parts = [tally(verdicts, "property", "properties"), tally(outcomes, "step", "steps")];
  parts.push(messages("error"), messages("warning"));
  return parts.filter(Boolean).join("; ") || "nothing to check";
}

function propertyRow(property: Property, counterexample: Trace | null | undefined): Row {
  const { name, initial, final, witness } = property;
  const replay = (title: string, kind: "initial" | "final", trace: Trace | null | undefined) =>
    trace ? { title, version: { kind }, trace } : undefined;
  return {
    result: final,
    subject: element("code", "", name),
    detail: initial === final ? property.class : `${property.class}; ${initial} before the steps`,
    replay:
      replay(`A run that violates ${name}`, "final", counterexample) ??
      replay(`A run that satisfies ${name}`, "final", witness) ??
      replay(`A run that violates ${name} before the steps`, "initial", property.counterexample),
  };
}

function stepRow(step: Step, index: number, editor: Editor): Row {
  const { line, violated, counterexample: trace } = step;
  const title = `The step on line ${line} would break ${violated ?? ""}`;
  // A report does not say how a step was written. This only chooses words; messages tell of faults.
  const isRefuse = /^\s*refuse\b(?!.*\blearn\b)/.test(editor.lineText(line));
  return {
    result: step.outcome,
    isExpected: isRefuse && violated !== null,
    subject: button("link", () => editor.goTo({ line, column: 1 }), `line ${line}`),
    detail:
      violated === null
        ? (step.operator ?? "")
        : `${isRefuse ? "as expected, for" : "would break"} ${violated}`,
    replay: trace ? { title, version: { kind: "written", index }, trace, line } : undefined,
  };
}
