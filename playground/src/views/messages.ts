// Errors and warnings in full, each label leading to its place.

import type { Diagnostic } from "../checker/protocol";
import type { Editor } from "../editor/editor";
import { button, byId, element, fill, preformatted, prose } from "./dom";

const MOST_MESSAGES = 50;

export function showMessages(diagnostics: Diagnostic[], editor: Editor): void {
  const shown = diagnostics.slice(0, MOST_MESSAGES);
  const rest = diagnostics.length - shown.length;
  editor.showDiagnostics(shown);
  fill(
    byId("messages", HTMLElement),
    ...shown.map((it) => message(it, editor)),
    rest > 0 && element("li", "detail", `and ${rest} more`),
  );
}

function message(diagnostic: Diagnostic, editor: Editor): HTMLElement {
  const { severity, code, labels, notes, help } = diagnostic;
  const paragraph = (text: string) => element("p", "detail", ...prose(text));
  const label = (it: (typeof labels)[number]) => {
    const link = button("link", () => editor.goTo(it), `${it.line}:${it.column}`);
    return element("p", "", link, " ", ...prose(it.message));
  };
  return element(
    "li",
    severity,
    element("p", "", element("b", "", `${severity}[${code}] `), ...prose(diagnostic.message)),
    ...labels.map(label),
    ...notes.map((note) => (note.includes("\n") ? preformatted(note) : paragraph(note))),
    help !== null && paragraph(`help: ${help}`),
  );
}
