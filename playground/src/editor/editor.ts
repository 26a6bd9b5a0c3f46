// The text of the plan, with its messages and the rules that fire.

import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching, indentUnit, type LanguageSupport } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { searchKeymap } from "@codemirror/search";
import { StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView, keymap, lineNumbers } from "@codemirror/view";
import type { Diagnostic, Location } from "../checker/protocol";

const FIRED = Decoration.mark({ class: "fired" });
const setFired = StateEffect.define<DecorationSet>();
const fired = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (marks, { docChanged, effects }) =>
    effects.find((it) => it.is(setFired))?.value ?? (docChanged ? Decoration.none : marks),
  provide: (field) => EditorView.decorations.from(field),
});

export class Editor {
  private readonly view: EditorView;

  constructor(parent: Element, text: string, language: LanguageSupport, onChange: () => void) {
    const extensions = [
      language,
      lineNumbers(),
      lintGutter(),
      history(),
      bracketMatching(),
      indentUnit.of("    "),
      fired,
      // Tab is left unbound, so that it moves the focus on.
      keymap.of([...defaultKeymap, ...historyKeymap, ...searchKeymap, ...lintKeymap]),
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ "aria-label": "Plan", tabindex: "0" }),
      EditorView.updateListener.of(({ docChanged }) => {
        if (docChanged) onChange();
      }),
    ];
    this.view = new EditorView({ parent, doc: text, extensions });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** One undo brings the old text back. */
  replace(text: string): void {
    this.view.dispatch({
      changes: { from: 0, to: this.view.state.doc.length, insert: text },
      selection: { anchor: 0 },
      annotations: isolateHistory.of("full"),
    });
    this.scrollTo(0);
  }

  appendLine(line: string): void {
    const from = this.view.state.doc.length;
    const insert = `${this.text.endsWith("\n") ? "" : "\n"}${line}\n`;
    this.view.dispatch({ changes: { from, insert }, annotations: isolateHistory.of("full") });
    this.scrollTo(from);
  }

  showDiagnostics(diagnostics: Diagnostic[]): void {
    const placed = diagnostics.flatMap(({ severity, code, message, labels }) =>
      labels
        .filter((label) => label.primary)
        .map((label) => ({
          ...this.range(label),
          severity,
          source: code,
          message: label.message ? `${message}: ${label.message}` : message,
        })),
    );
    this.view.dispatch(setDiagnostics(this.view.state, placed));
  }

  markFired(rules: Location[]): void {
    // The members of a family share their rules.
    const ranges = new Map(rules.map((it) => this.range(it)).map(({ from, to }) => [from, to]));
    const marks = [...ranges].map(([from, to]) => FIRED.range(from, to));
    this.view.dispatch({ effects: setFired.of(Decoration.set(marks, true)) });
  }

  textAt(location: Location): string {
    const { from, to } = this.range(location);
    return this.view.state.sliceDoc(from, to);
  }

  lineText(line: number): string {
    return this.view.state.doc.line(line).text;
  }

  reveal(location: Location): void {
    this.scrollTo(this.range(location).from);
  }

  /** Puts the cursor and the focus there. */
  goTo({ line, column }: Pick<Location, "line" | "column">): void {
    const anchor = this.offset(line, column);
    this.view.dispatch({
      selection: { anchor },
      effects: EditorView.scrollIntoView(anchor, { y: "center" }),
    });
    this.view.focus();
  }

  /** Scrolls the editor alone: on a narrow screen the page must stay at the drawing. */
  private scrollTo(offset: number): void {
    this.view.requestMeasure({
      read: (view) => {
        const { top, bottom } = view.lineBlockAt(Math.min(offset, view.state.doc.length));
        const { scrollTop, clientHeight } = view.scrollDOM;
        const isSeen = top >= scrollTop && bottom < scrollTop + clientHeight - 8;
        return isSeen ? scrollTop : top - clientHeight / 3;
      },
      write: (top, view) => (view.scrollDOM.scrollTop = top),
    });
  }

  private range({ line, column, end_line, end_column }: Location): { from: number; to: number } {
    return { from: this.offset(line, column), to: this.offset(end_line, end_column) };
  }

  /** The checker counts code points, and the editor counts UTF-16 units. */
  private offset(line: number, column: number): number {
    const { doc } = this.view.state;
    const { from, text } = doc.line(Math.min(line, doc.lines));
    const before = Array.from(text.slice(0, 2 * column)).slice(0, column - 1);
    return from + before.join("").length;
  }
}
