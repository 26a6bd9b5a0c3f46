"""Reruns the comparisons of docs/performance.md, and prints them as Markdown tables.

It builds the release binary, and needs gcc, GNU time and Spin. Only `python` installs anything.
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median

import classes
import ordinary
import phased
import plot
import ring
import rivals
from measure import Bench, row, table

HERE = Path(__file__).resolve().parent
SEEDS = (1, 2, 3)


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise SystemExit(complaint)


def against_spin(bench: Bench, _: argparse.Namespace) -> None:
    table("From scratch", "Seed", "States", "asimovian", "Spin", "Times faster", "Share of memory")
    for seed in SEEDS:
        workload = phased.generate(400, 0, seed)
        states, spin = rivals.spin(workload, bench.folder)
        ours = bench.check(workload.text((phased.P1,)), 7)
        require(ours.report["states"] == states, "Spin counts other states than we do")
        ratios = (
            f"{spin.seconds / ours.cost.seconds:.0f}",
            f"1/{spin.megabytes / ours.cost.megabytes:.0f}",
        )
        row(seed, f"{states:,}", ours.cost, spin, *ratios)


def against_yardstick(bench: Bench, options: argparse.Namespace) -> None:
    table("Steps", "Seed", "Refused", "One check", "Mean step", "Median step", "Slowest step")
    for seed in SEEDS:
        workload = phased.generate(200, 5000, seed)
        judged = rivals.yardstick(workload, options.judged, bench.folder)
        # The two take turns, so that a slow spell of the machine falls on both.
        pairs = [
            (rivals.yardstick(workload, 0, bench.folder).seconds, bench.check(workload.text()))
            for _ in range(9)
        ]
        ours = pairs[0][1]
        require(ours.report["states"] == judged.states, "the yardstick counts other states")
        require(ours.outcomes.startswith(judged.outcomes), "the yardstick judges otherwise")
        check = median(seconds for seconds, _ in pairs) * 1e6
        *times, slowest = (median(of(it.micros) for _, it in pairs) for of in (mean, median, max))
        cells = [f"{time:,.0f} µs (1/{check / time:,.0f})" for time in times]
        refused = ours.outcomes.count("r")
        row(seed, refused, f"{check / 1e3:.0f} ms", *cells, f"{slowest / 1e3:.0f} ms")


def joint_generalizations(workload: phased.Workload, count: int) -> list[str]:
    """Along a random run, steps that give an edge of the product a blocked joint action."""
    rng, state = random.Random(0), (0, 0, 0)
    steps: dict[tuple[int, ...], str] = {}

    def name(joint: tuple[int, ...]) -> str:
        return f"({', '.join(f's{own}' for own in joint)})"

    while len(steps) < count:
        first, second, third = (it[own] for it, own in zip(workload.tables, state, strict=True))
        targets = list(zip(first, second, third, strict=True))
        blocked = [
            c for c in phased.COLUMNS if phased.BLOCKED in targets[c] and c not in phased.FORBIDDEN
        ]
        target = rng.choice([it for it in targets if phased.BLOCKED not in it])
        if blocked:
            guard = phased.GUARDS[rng.choice(blocked)]
            steps[state] = f"learn joint: generalize {name(state)} -> {name(target)} with {guard};"
        state = target
    return list(steps.values())


def constant_steps(bench: Bench, _: argparse.Namespace) -> None:
    table("Steps that need no search", "States", "Median a priori step", "Median local `gen`")
    for size in (200, 430):
        workload = phased.generate(size, 1000, 1)
        workload.edits = [(*edit[:3], phased.BLOCKED) for edit in workload.edits]
        deleting = bench.check(workload.text(), 5)
        steps = joint_generalizations(workload, 1000)
        # Each of these would break P2, and so could not be settled locally.
        generalizing = bench.check("\n".join([workload.agents_text(), phased.P1, *steps]), 5)
        times = deleting.micros_by("a-priori"), generalizing.micros_by("local")
        row(f"{deleting.report['states']:,}", *(f"{median(it):.1f} µs" for it in times))


def scale(bench: Bench, _: argparse.Namespace) -> None:
    table(
        "Ten times the states",
        "Properties",
        "400 states an agent",
        "860",
        "States",
        "Time",
        "Memory",
    )
    for name, properties in (("P1", (phased.P1,)), ("P1 and P2", (phased.P1, phased.P2))):
        small, large = (
            bench.check(phased.generate(it, 0, 1).text(properties), 3) for it in (400, 860)
        )
        growth = (
            large.report["states"] / small.report["states"],
            large.cost.seconds / small.cost.seconds,
            large.cost.megabytes / small.cost.megabytes,
        )
        row(name, small.cost, large.cost, *(f"{it:.1f} times" for it in growth))


def long_runs(bench: Bench, _: argparse.Namespace) -> None:
    table(
        "Long runs",
        "Seed",
        "Mean of the first 10,000 steps",
        "Of all 100,000",
        "Of the last 10,000",
    )
    for seed in SEEDS:
        micros = bench.check(phased.generate(200, 100_000, seed).text()).micros
        row(seed, *(f"{mean(it):.0f} µs" for it in (micros[:10_000], micros, micros[-10_000:])))


def small_plans(bench: Bench, _: argparse.Namespace) -> None:
    table("Small and wide plans", "Plan", "Steps", "Whole process")
    rovers = (HERE.parent / "examples" / "rovers.plan").read_text()
    for name, text in (("The rovers", rovers), ("A token ring of 80 agents", ring.plan(80))):
        check = bench.check(text, 9)
        require(check.report["ok"], f"{name} did not check")
        row(name, len(check.micros), f"{check.cost.seconds * 1e3:.1f} ms")


def sizes(bench: Bench, options: argparse.Namespace) -> None:
    names = ["yardstick check", "mean step", "median step", "a priori step"]
    table("Step time against size, in µs", "States", *names)
    states: list[int] = []
    lines: dict[str, list[float]] = {name: [] for name in names}
    for size in (25, 50, 100, 200, 400):
        workload = phased.generate(size, 2000, 1)
        ours = bench.check(workload.text())
        scratch = rivals.yardstick(workload, 0, bench.folder).seconds * 1e6
        times = scratch, mean(ours.micros), median(ours.micros), median(ours.micros_by("a-priori"))
        states.append(ours.report["states"])
        for name, time in zip(names, times, strict=True):
            lines[name].append(time)
        row(f"{states[-1]:,}", *(f"{time:,.1f}" for time in times))
    if options.plot:
        options.plot.write_text(plot.step_times(states, lines), encoding="utf-8")


def script(name: str) -> Callable[[Bench, argparse.Namespace], None]:
    def run(bench: Bench, _: argparse.Namespace) -> None:
        subprocess.run([sys.executable, HERE / f"{name}.py", bench.binary], check=True)

    return run


PARTS = {
    "spin": against_spin,
    "ordinary": lambda bench, _: ordinary.run(bench),
    "steps": against_yardstick,
    "constant": constant_steps,
    "scale": scale,
    "long": long_runs,
    "small": small_plans,
    "sizes": sizes,
    "classes": lambda bench, _: classes.run(bench),
    **{
        name: script(name)
        for name in (
            "fleets",
            "lowering",
            "patterns",
            "industrial",
            "revisions",
            "serve",
            "endurance",
            "faults",
            "evolve",
            "shield",
            "python",
        )
    },
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} (default: all)"
    )
    parser.add_argument("--judged", type=int, default=200, help="steps for the yardstick to judge")
    parser.add_argument("--plot", type=Path, help="where `sizes` writes its SVG")
    parser.add_argument("--binary", type=Path, help="measure this one, and build none")
    options = parser.parse_args()
    parts = options.parts or list(PARTS)
    if unknown := [part for part in parts if part not in PARTS]:
        parser.error(f"no such part: {', '.join(unknown)}")
    tools = ["cargo", "gcc", "time", *["spin"] * ("spin" in parts or "ordinary" in parts)]
    missing = ", ".join(tool for tool in tools if not shutil.which(tool))
    require(not missing, f"not on the path: {missing}")
    if not options.binary:
        subprocess.run(["cargo", "build", "--release", "--quiet"], cwd=HERE.parent, check=True)
    binary = options.binary or HERE.parent / "target" / "release" / "asimovian"
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(binary.resolve(), Path(folder))
        for part in parts:
            PARTS[part](bench, options)


if __name__ == "__main__":
    main()
