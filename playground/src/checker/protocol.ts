// What bindings/wasm is asked and answers. docs/report.md describes the report's fields.

/** The `file` of a location in a typed step. */
export const TYPED_STEP = "<step>";

/** Lines and columns count from 1, in characters. */
export interface Location {
  file?: string;
  line: number;
  column: number;
  end_line: number;
  end_column: number;
}

export interface Diagnostic {
  severity: "error" | "warning";
  code: string;
  message: string;
  help: string | null;
  labels: (Location & { primary: boolean; message: string })[];
  notes: string[];
}

export interface Moment {
  state: Record<string, string | number | boolean>;
  action: Record<string, string> | null;
}

/** A run as `parseReply` packs it, since a million objects would hold up the page as they arrive. */
export interface Trace {
  /** Each as a line of JSON. */
  moments: string;
  /** How many come before the cycle. */
  prefix: number;
}

export type Verdict = "holds" | "violated" | "unknown";
export type Outcome = "admitted" | "refused" | "inapplicable" | "unknown";

export interface Property {
  name: string;
  class: string;
  initial: Verdict;
  final: Verdict;
  counterexample: Trace | null;
  witness?: Trace;
}

export interface Step {
  line: number;
  operator: string | null;
  outcome: Outcome;
  violated: string | null;
  counterexample: Trace | null;
}

export interface Report {
  ok: boolean;
  properties: Property[];
  steps: Step[];
  diagnostics: Diagnostic[];
}

export interface Checked {
  report: Report;
  /** Whether there is a final plan to draw, run and edit. */
  verified: boolean;
  /** For each property, in the final plan. */
  counterexamples: (Trace | null)[];
}

/** Which of a text's plans is meant. */
export type Version =
  | { kind: "initial" }
  | { kind: "final" }
  | { kind: "written"; index: number }
  | { kind: "typed"; step: string };

/** A joint state or a joint action. */
export type Pairs = [owner: string, value: string][];

/** All that the checker needs to go on with a live run. */
export type Run = string;

export interface Figure {
  agent: string;
  svg: string | null;
  rule: Location | null;
}

export interface Judgement {
  outcome: Outcome;
  methods: Record<string, string>;
  counterexample: Trace | null;
  message: string | null;
  /** The step as a file would have it, if it is to be kept. */
  kept: string | null;
  run: Run | null;
}

export interface Position {
  run: Run;
  state: Pairs;
  options: Pairs[];
  more: boolean;
}

export interface Ops {
  check: { fields: object; reply: Checked };
  draw: {
    fields: { version: Version; state?: Pairs; action?: Pairs };
    reply: { figures: Figure[]; agents: number };
  };
  judge: { fields: { step: string; run?: Run }; reply: Judgement };
  run: { fields: { run?: Run; action?: Pairs }; reply: Position };
  unsafe: { fields: { run: Run }; reply: boolean[] };
}

export type Request<Op extends keyof Ops = keyof Ops> = {
  op: Op;
  text: string;
} & Ops[Op]["fields"];

export type Reply<Op extends keyof Ops = keyof Ops> = { ok: Ops[Op]["reply"] } | { error: string };

export function parseReply<Op extends keyof Ops>(json: string): Reply<Op> {
  return JSON.parse(json, (_, value: unknown) => {
    if (!isUnpackedTrace(value)) return value;
    const { prefix, cycle, ...rest } = value;
    const moments = prefix.concat(cycle).map((moment) => JSON.stringify(moment));
    return { ...rest, moments: moments.join("\n"), prefix: prefix.length } satisfies Trace;
  }) as Reply<Op>;
}

/** An agent may be named `cycle`, but its state is no array. */
function isUnpackedTrace(value: unknown): value is { prefix: Moment[]; cycle: Moment[] } {
  return value instanceof Object && "cycle" in value && Array.isArray(value.cycle);
}
