"""The explicit engine on plans as people write them: many small agents, and variables."""

import re
import subprocess
from pathlib import Path

import fleets
import phased
import rivals
from measure import Bench, row, table

EXAMPLES = Path(__file__).resolve().parents[1] / "examples"
EXPLICIT = "--engine=explicit"

# Each example, its invariance, constants that give it over a million reachable states, and how
# deep Spin's stack must be for each state.
SIZES = (
    ("lift", "Powered", ("FLOORS=10", "FULL=70"), 8),
    ("filter-lock", "Alone", ("N=6",), 3),
    ("warehouse", "Apart", ("SIDE=6",), 12),
)


def with_only(name: str, invariance: str) -> str:
    """An example without its steps, its fairness and its other properties."""
    others = rf"^(learn|refuse|fairness|property (?!{invariance}\b))[^;]*;"
    return re.sub(others, "", (EXAMPLES / f"{name}.plan").read_text(), flags=re.MULTILINE)


def rates(bench: Bench) -> None:
    table("States a second", "Plan", "States", "Whole process", "States a second", "Of phased")
    plans = {"Phased": phased.generate(400, 0, 1).text((phased.P1,))}
    plans |= {
        f"`{family} {size}`": fleets.generate(family, size, safety=True)
        for family, size in (("ring", 9), ("line", 7), ("table", 4))
    }
    best = 0.0
    for name, text in plans.items():
        check = bench.check(text, 5, EXPLICIT)
        states = check.report["states"]
        rate = states / check.cost.seconds
        best = best or rate
        row(name, f"{states:,}", check.cost, f"{rate:,.0f}", f"1/{best / rate:.1f}")


def against_spin(bench: Bench) -> None:
    table("Plans with variables", "Plan", "States", "asimovian", "Spin", "Times faster")
    for name, invariance, constants, depth in SIZES:
        text, flags = with_only(name, invariance), [f"--const={it}" for it in constants]
        ours = bench.check(text, 3, EXPLICIT, *flags)
        states, file = ours.report["states"], bench.folder / "exported.plan"
        file.write_text(text)
        export = ["export", "--to=promela", f"--property={invariance}", *flags]
        model = subprocess.check_output([bench.binary, *export, file], text=True)
        stored, spin = rivals.run_spin(model, states, depth, bench.folder)
        # The export has up to two states of its own, before the plan's first.
        if not ours.report["ok"] or not 0 <= stored - states <= 2:
            raise SystemExit(f"Spin and we disagree on {name}")
        ratio = f"{spin.seconds / ours.cost.seconds:.0f}"
        row(f"`{name}`, {', '.join(constants)}", f"{states:,}", ours.cost, spin, ratio)


def as_written(bench: Bench) -> None:
    table("The examples as written", "Plan", "States", "Whole process")
    for name, *_ in SIZES:
        check = bench.check((EXAMPLES / f"{name}.plan").read_text(), 5)
        row(f"`{name}`", f"{check.report['states']:,}", check.cost)


def run(bench: Bench) -> None:
    rates(bench)
    as_written(bench)
    against_spin(bench)
