import assert from "node:assert/strict";
import { plansIn } from "../scripts/files";

export function example(name: string): string {
  return plansIn("examples").get(name) ?? assert.fail(`there is no example ${name}`);
}

/** An agent that goes out must come home. */
export const ERRAND = `agent A {
    actions rest, leave, walk;
    initial state HOME { allow rest, leave; on leave goto AWAY; else goto HOME; }
    state AWAY { allow walk; else goto HOME; }
}
property Returns: walk ~> A is HOME;
`;

/** Its one run meets a new state at each of two billion steps, and the last is forbidden. */
export const ENDLESS = `agent Clock {
    var ticks: 0..2000000000 = 0;
    initial state ON { else do ticks := min(ticks + 1, 2000000000); }
}
property Early: never Clock.ticks == 2000000000;
`;
