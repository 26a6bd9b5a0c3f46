"""Times the formulas that users paste in: specification patterns, and fairness assumptions.

Usage: patterns.py BINARY
"""

import random
import re
import sys
import tempfile
from pathlib import Path

from measure import Bench, row, table

RUNS = 5


def at_most_twice(outside: str, inside: str, end: str, last: str) -> str:
    """Two stretches of `inside` at most, before `last`; `end` cuts the count short."""
    formula = last
    for stretch in (inside, outside, inside, outside):
        formula = f"({end} | {formula})" if end else formula
        formula = f"({stretch} {'U' if end else 'W'} {formula})"
    return formula


def patterns() -> list[str]:
    """The eleven patterns of Dwyer, Avrunin and Corbett, each in five scopes: globally, before r,
    after q, between q and r, and after q until r."""
    bounded = at_most_twice("(!p & !r)", "(p & !r)", "r", "(!p U r)")
    bounded_open = at_most_twice("(!p & !r)", "(p & !r)", "r", "((!p W r) | G p)")
    twice = at_most_twice("!p", "p", "", "G !p")
    formulas = [
        *("G !p", "F r -> (!p U r)", "G (q -> G !p)"),
        *("G (q & !r & F r -> (!p U r))", "G (q & !r -> (!p W r))"),
        *("F p", "!r W (p & !r)", "G !q | F (q & F p)"),
        *("G (q & !r -> (!r W (p & !r)))", "G (q & !r -> (!r U (p & !r)))"),
        *(twice, f"F r -> {bounded}", f"F q -> (!q U (q & {twice}))"),
        *(f"G (q & F r -> {bounded})", f"G (q -> {bounded_open})"),
        *("G p", "F r -> (p U r)", "G (q -> G p)"),
        *("G (q & !r & F r -> (p U r))", "G (q & !r -> (p W r))"),
        *("!p W s", "F r -> (!p U (s | r))", "G !q | F (q & (!p W s))"),
        *("G (q & !r & F r -> (!p U (s | r)))", "G (q & !r -> (!p W (s | r)))"),
    ]
    answer = "(p -> (!r U (s & !r)))"
    formulas += ["G (p -> F s)", f"F r -> ({answer} U r)", "G (q -> G (p -> F s))"]
    formulas += [f"G (q & !r & F r -> ({answer} U r))", f"G (q & !r -> ({answer} W r))"]

    chain, scoped = "(s & !p & X (!p U t))", "(!p U (r | s & !p & X (!p U t)))"
    formulas += [f"F p -> (!p U {chain})", f"F r -> {scoped}"]
    formulas += [f"G !q | (!q U (q & F p -> (!p U {chain})))"]
    formulas += [f"G (q & F r -> {scoped})", f"G (q -> (F p -> {scoped}))"]

    pair, scoped = "(s & X F t)", "(!(s & !r & X (!r U (t & !r))) U (r | p))"
    formulas += [f"F {pair} -> (!s U p)", f"F r -> {scoped}"]
    formulas += [f"G !q | (!q U (q & (F {pair} -> (!s U p))))"]
    formulas += [f"G (q & F r -> {scoped})", f"G (q -> {scoped} | G !{pair})"]

    for unscoped, scoped in [
        ("(s & X F t -> X F (t & F p))", "(s & X (!r U t) -> X (!r U (t & F p)))"),
        ("(p -> F (s & X F t))", "(p -> (!r U (s & !r & X (!r U t))))"),
        ("(p -> F (s & !z & X (!z U t)))", "(p -> (!r U (s & !r & !z & X ((!r & !z) U t))))"),
    ]:
        formulas += [f"G {unscoped}", f"F r -> ({scoped} U r)", f"G (q -> G {unscoped})"]
        formulas += [f"G (q & F r -> ({scoped} U r))", f"G (q -> ({scoped} U (r | G {unscoped})))"]
    return formulas


def mealy_machine(rng: random.Random, states: int) -> str:
    """A machine that answers each of six inputs with one of six outputs."""
    lines = ["agent In { actions i0, i1, i2, i3, i4, i5; }"]
    lines.append("agent M { actions o0, o1, o2, o3, o4, o5;")
    for state in range(states):
        targets = [(state + 1) % states, *(rng.randrange(states) for _ in range(5))]
        rules = (f"on i{i} & o{rng.randrange(6)} goto S{to};" for i, to in enumerate(targets))
        initial = "initial " if state == 0 else ""
        lines.append(f"{initial}state S{state} {{ {' '.join(rules)} else block; }}")
    return "\n".join([*lines, "}", ""])


def pattern_properties(rng: random.Random, count: int) -> str:
    actions = [f"{kind}{number}" for kind in "io" for number in range(6)]

    def instance(pattern: str) -> str:
        chosen = dict(zip("pqrstz", rng.sample(actions, 6), strict=True))
        return re.sub(r"\b[pqrstz]\b", lambda letter: chosen[letter[0]], pattern)

    known = patterns()
    return "".join(f"property P{n}: {instance(known[n % len(known)])};\n" for n in range(count))


def fair_server(assumption: str) -> str:
    """Eight clients take turns at a server, each under `assumption` about its `{n}`."""
    clients = range(8)
    lines = [f"agent Scheduler {{ actions {', '.join(f'pick{n}' for n in clients)}; }}"]
    lines += [
        f"""agent C{n} {{ actions idle, ask, wait;
            initial state IDLE {{ allow idle, ask;
                on ask & pick{n} goto WAITING; on idle goto IDLE; else block; }}
            state WAITING {{ allow wait; on pick{n} goto IDLE; else goto WAITING; }} }}"""
        for n in clients
    ]
    assumed = " & ".join(f"({assumption.format(n=n)})" for n in clients)
    return "\n".join([*lines, f"property Served: {assumed} -> (C0.wait ~> C0 is IDLE);"])


def main(binary: str) -> None:
    rng = random.Random(1)
    plans = {
        "the 55 patterns, 1 state": mealy_machine(rng, 1) + pattern_properties(rng, 55),
        "100 patterns, 3,000 states": mealy_machine(rng, 3000) + pattern_properties(rng, 100),
    }
    for assumption in ("G F pick{n}", "G F C{n}.wait -> G F pick{n}", "C{n}.wait ~> pick{n}"):
        plans[f"Response under 8 of `{assumption.format(n='N')}`"] = fair_server(assumption)
    table("Temporal formulas", "File", "Joint states", "Properties that hold", "`check`")
    with tempfile.TemporaryDirectory() as folder:
        for name, plan in plans.items():
            check = Bench(Path(binary).resolve(), Path(folder)).check(plan, RUNS)
            verdicts = [each["final"] for each in check.report["properties"]]
            held = f"{verdicts.count('holds')} of {len(verdicts)}"
            row(name, check.report["states"], held, check.cost)


if __name__ == "__main__":
    main(*sys.argv[1:])
