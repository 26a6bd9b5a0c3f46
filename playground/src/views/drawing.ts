// The agents at one moment: their automata, what each does, and the rules that fire.

import type { Checker } from "../checker/client";
import { type Figure, type Location, type Ops, TYPED_STEP } from "../checker/protocol";
import type { Editor } from "../editor/editor";
import { button, byId, counted, element, fill, prose } from "./dom";

/** The room that the checker leaves for a title above an automaton. */
const TITLE_HEIGHT = 38;

export type Frame = Ops["draw"]["fields"] & {
  /** Where the step on trial begins, if the file has it. */
  line?: number;
};

export class Drawing {
  private readonly pane = byId("figures", HTMLElement);
  private readonly note = byId("drawing-note", HTMLElement);
  private readonly stepInput = byId("step", HTMLInputElement);
  private cards: Card[] = [];
  private wanted: Frame | undefined;
  private isDrawing = false;

  constructor(
    private readonly checker: Checker,
    private readonly editor: Editor,
  ) {}

  /** Frames that come faster than they can be drawn are skipped, but for the last. */
  show(frame: Frame): void {
    this.wanted = frame;
    if (!this.isDrawing) void this.catchUp();
  }

  /** Dims what is drawn, which is of an earlier text. */
  outdate(): void {
    this.wanted = undefined;
    this.pane.classList.add("stale");
    this.stepInput.classList.remove("fired");
    for (const card of this.cards) card.describe();
  }

  private async catchUp(): Promise<void> {
    this.isDrawing = true;
    this.pane.ariaBusy = "true";
    while (this.wanted) {
      const frame = this.wanted;
      this.wanted = undefined;
      const answer = await this.checker.ask("draw", frame);
      if (answer && "ok" in answer) {
        this.render(frame, answer.ok);
      } else {
        this.outdate();
        fill(this.note, ...prose(answer?.error ?? ""));
      }
    }
    this.isDrawing = false;
    this.pane.ariaBusy = "false";
  }

  private render(frame: Frame, { figures, agents }: Ops["draw"]["reply"]): void {
    const hasSameAgents =
      figures.length === this.cards.length &&
      figures.every(({ agent }, at) => agent === this.cards[at]?.agent);
    if (!hasSameAgents) {
      this.cards = figures.map(({ agent }) => new Card(agent));
      fill(this.pane, ...this.cards.map((card) => card.root));
    }
    this.pane.classList.remove("stale");
    const isCut = figures.length < agents;
    fill(this.note, isCut && `Only the first ${figures.length} of ${counted(agents, "agent")}.`);

    figures.forEach((figure, at) => {
      this.cards[at]?.draw(figure.svg);
      this.cards[at]?.describe(doings(figure.agent, frame), figure.rule && this.cite(figure.rule));
    });
    this.markRules(figures, frame.line);
  }

  /** The step on trial is brought into view when it fires, and else the first rule is. */
  private markRules(figures: Figure[], line: number | undefined): void {
    const rules = figures.flatMap(({ rule }) => rule ?? []);
    const written = rules.filter((rule) => rule.file !== TYPED_STEP);
    this.editor.markFired(written);
    this.stepInput.classList.toggle("fired", written.length < rules.length);

    const isOnTrial = (rule: Location) => rule.file === TYPED_STEP || rule.line === line;
    const revealed = written.find(isOnTrial) ?? written[0];
    if (revealed) this.editor.reveal(revealed);
    const card = this.cards[figures.findIndex(({ rule }) => rule && isOnTrial(rule))];
    if (card) this.pane.scrollTop = card.root.offsetTop;
  }

  private cite(rule: Location): HTMLElement {
    if (rule.file === TYPED_STEP) return element("span", "rule", "the typed step");
    const text = `${rule.line}: ${this.editor.textAt(rule)}`;
    return Object.assign(
      button("link rule", () => this.editor.goTo(rule), text),
      { title: text },
    );
  }
}

/** Such as "RISING, floor = 2, does up". */
function doings(agent: string, { state = [], action = [] }: Frame): string {
  const own = state.flatMap(([name, value]) => {
    if (name === agent) return value;
    return name.startsWith(`${agent}.`) ? `${name.slice(agent.length + 1)} = ${value}` : [];
  });
  const does = action.flatMap(([name, value]) => (name === agent ? `does ${value}` : []));
  return [...own, ...does].join(", ");
}

class Card {
  private readonly picture = element("div", "picture");
  private readonly caption = element("figcaption", "");
  readonly root = element("figure", "", this.caption, this.picture);
  private svg: string | null = null;

  constructor(readonly agent: string) {}

  draw(svg: string | null): void {
    if (svg === this.svg) return;
    this.svg = svg;
    // The only markup that is parsed. The checker escapes each name in it.
    const root = new DOMParser().parseFromString(svg ?? "", "text/html").querySelector("svg");
    if (root) {
      // The caption has the title.
      root.querySelector('text[font-weight="bold"]')?.remove();
      root.viewBox.baseVal.y = TITLE_HEIGHT;
      root.viewBox.baseVal.height -= TITLE_HEIGHT;
      root.removeAttribute("height");
      this.root.style.setProperty("--width", `${root.viewBox.baseVal.width}px`);
      Object.assign(root, { role: "img", ariaLabel: `The automaton of ${this.agent}` });
    }
    fill(this.picture, root);
  }

  describe(doings?: string, rule?: HTMLElement | null): void {
    const name = element("b", "", this.agent);
    fill(this.caption, element("span", "doings", name, " ", doings), rule);
  }
}
