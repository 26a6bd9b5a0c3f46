"""Deadlines, recovery and fairness: what a step costs, and what a large bound or many assumptions do."""

from statistics import mean, median

import phased
from measure import Bench, Check, row, table

SEEDS = (1, 2, 3)
HOME = "F is s0 & I is s0 & L is s0"
CLAIMS = {
    "A deadline": "property P: F.deliver ~> L.receive within 8;",
    "`always possibly`, an action": "property P: always possibly F.deliver & L.pause;",
    "`always possibly`, one joint state": f"property P: always possibly {HOME};",
    "A Response under fairness": "fairness Fair: always eventually L.receive;\n"
    "property P: F.collect ~> L.receive;",
}

TIMER = """
agent Timer {
    actions tick, ring;
    var left: 0..WAIT = WAIT;
    initial state ON {
        on tick & left > 0 do left := left - 1;
        on ring & left == 0 do left := WAIT;
        else block;
    }
}
property Rings: tick ~> ring within 100000;
"""

DAWDLER = """
agent Clerk {
    actions rest, ask, answer;
    initial state FREE { allow rest, ask; on ask goto BUSY; else goto FREE; }
    state BUSY { allow rest, answer; on answer goto FREE; else goto BUSY; }
}
property Prompt: ask ~> answer within 100000;
"""

RELAY = """
const N = 100;
agent Scheduler { actions run[i in 0..<N]; }
agent Token {
    var at: 0..<N = 0;
    initial state ON {
        on Scheduler.run[at] do at := (at + 1) % N;
        else goto ON;
    }
}
fairness Scheduled[i in 0..<N]: FORM;
property Returns: Token.at == 1 ~> Token.at == 0;
"""
FORMS = (
    "always eventually Scheduler.run[i]",
    "always eventually Token.at == i -> always eventually Scheduler.run[i]",
    "Token.at == i ~> Scheduler.run[i]",
)


def expect(check: Check, verdict: str) -> Check:
    if any(it["initial"] != verdict for it in check.report["properties"]):
        raise SystemExit(f"a property is not `{verdict}`: {check.report['properties']}")
    return check


def steps(bench: Bench) -> None:
    headings = "Property", "Seed", "Refused", "A step from scratch", "Mean step", "Median step"
    table("Steps under one property", *headings)
    for name, claim in CLAIMS.items():
        for seed in SEEDS:
            # With nothing to refuse them, steps open regions that take long under fairness.
            workload = phased.generate(200, 500 if "fairness" in claim else 2000, seed)
            mended = expect(bench.check(workload.text((claim,))), "holds")
            del workload.edits[9:]
            afresh = bench.check(workload.text((claim,)), 1, "--reverify=total")
            if not mended.outcomes.startswith(afresh.outcomes):
                raise SystemExit("a search from scratch judges otherwise")
            check = median(afresh.micros)
            times = mean(mended.micros), median(mended.micros)
            cells = (f"{time:,.0f} µs (1/{check / time:,.0f})" for time in times)
            row(name, seed, mended.outcomes.count("r"), f"{check / 1e3:.0f} ms", *cells)


def bounds(bench: Bench) -> None:
    table("Large bounds and many assumptions", "Plan", "Verdict", "Whole process")
    plans = [
        ("`within 100000`, a wait of 10", "const WAIT = 10;" + TIMER, "holds"),
        ("`within 100000`, a wait of 100,000", "const WAIT = 100000;" + TIMER, "holds"),
        ("`within 100000`, a wait for ever", DAWDLER, "violated"),
        *((f"100 of `{form}`", RELAY.replace("FORM", form), "holds") for form in FORMS),
    ]
    for name, text, verdict in plans:
        row(name, verdict, expect(bench.check(text, 3), verdict).cost)


def run(bench: Bench) -> None:
    steps(bench)
    bounds(bench)
