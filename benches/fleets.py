"""Measures fleets: from scratch, step by step, and against ABC and NuSMV.

The last needs `berkeley-abc` on the path, and NUSMV_LIBRARY as .ci/steps/judges sets it.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mean, median

import fleet
import fleet_models
import protocols
from measure import Bench, Check, Cost, measure, row, table

ROOT = Path(__file__).resolve().parent.parent
SIZES = {"ring": 100, "line": 200, "table": 100, "floor": 20, "tree": 128, "bus": 64, "pool": 32}
STEPS = 200
OUR_SECONDS = 60
RIVAL_SECONDS = 30


def generate(family: str, size: int, steps: int = 0, seed: int = 1, safety: bool = False) -> str:
    """On an even seed, the agents of a generated fleet come in any order."""
    if family in protocols.FAMILIES:
        return protocols.generate(family, size, steps, seed, safety)
    return fleet.generate(family, size, steps, seed, safety, shuffled=seed % 2 == 0)


def check(bench: Bench, plan: str, *flags: str) -> Check | None:
    """`None` if there is no verdict in time."""
    file = bench.folder / "fleet.plan"
    file.write_text(plan)
    limits = ["--timeout", str(OUR_SECONDS), "--max-memory", "4G"]
    command: list[str | Path] = [bench.binary, "check", "--format=json", *limits, *flags, file]
    output, cost = measure(command, bench.folder, exits=(0, 1, 3))
    checked = Check(json.loads(output), cost)
    verdicts = {it["final"] for it in checked.report["properties"]}
    if "violated" in verdicts:
        raise SystemExit("a fleet that is right is said to be violated")
    return checked if verdicts == {"holds"} else None


def scratch(bench: Bench, families: Sequence[str]) -> None:
    table(
        "Fleets from scratch",
        "Fleet",
        "Safety alone",
        "With the Response",
        "Worst of three more seeds, two shuffled",
    )
    for family in families:
        size = SIZES[family]
        first = (check(bench, generate(family, size, safety=it)) for it in (True, False))
        cells: list[Cost | str] = [it.cost if it else "no verdict" for it in first]
        seeds = (2, 3, 4) if family in fleet.FAMILIES else ()
        others = [check(bench, generate(family, size, seed=seed)) for seed in seeds]
        worst = max((it.cost for it in others if it), key=lambda it: it.seconds, default="")
        row(f"`{family} {size}`", *cells, worst if all(others) else "no verdict")
    warehouse = (ROOT / "examples" / "warehouse.plan").read_text()
    checked = check(bench, warehouse, "--const", "SIDE=8", "--const", "ROBOTS=16")
    row(
        "`warehouse.plan`, 16 robots on 8 by 8, with its steps",
        checked.cost if checked else "no verdict",
        "",
        "",
    )


def steps(bench: Bench, families: Sequence[str]) -> None:
    table(
        f"{STEPS} steps on a fleet",
        "Fleet",
        "Median, safety alone",
        "At a quarter of the size",
        "Mean, with the Response",
        "Refused",
    )
    for family in families:
        size = SIZES[family]
        quarter = size // 2 if family == "floor" else size // 4
        safe = (
            check(bench, generate(family, it, STEPS, safety=True), "--stats")
            for it in (size, quarter)
        )
        cells = [f"{median(it.micros):,.0f} µs" if it else "no verdict" for it in safe]
        fresh = check(bench, generate(family, size))
        whole = fresh and check(bench, generate(family, size, STEPS), "--stats")
        if fresh and whole:
            step = mean(whole.micros) / 1e6
            cells += [
                f"{step * 1e3:.3g} ms (1/{fresh.cost.seconds / step:,.0f})",
                str(whole.outcomes.count("r")),
            ]
        else:
            cells += ["no verdict", ""]
        row(f"`{family} {size}`", *cells)


def proves(command: Sequence[str | Path], says: Callable[[str], bool]) -> float | None:
    start = time.perf_counter()
    try:
        ended = subprocess.run(
            command, capture_output=True, text=True, timeout=RIVAL_SECONDS, check=False
        )
    except subprocess.TimeoutExpired:
        return None
    if not says(ended.stdout):
        raise SystemExit(f"{command[0]} did not prove a fleet:\n{ended.stdout}{ended.stderr}")
    return time.perf_counter() - start


def rival(bench: Bench, name: str, family: str, size: int) -> float | None:
    """The seconds that a rival takes over the fleet's safety, unless it takes too long."""
    file = bench.folder / ("rival.aig" if name == "ABC" else "rival.smv")
    if family in fleet.FAMILIES:
        model = fleet.FAMILIES[family](random.Random(1), size)
        file.write_bytes(
            fleet_models.aiger(model)
            if name == "ABC"
            else fleet_models.smv_text(model, safety=True).encode()
        )
    else:
        plan = generate(family, size, safety=True)
        export: list[str | Path] = [bench.binary, "export", "-", "-o", file]
        export += (
            ["--to", "aiger"]
            if name == "ABC"
            else ["--to", "smv", "--property", plan.split("property ")[1].split(":")[0]]
        )
        subprocess.run(export, input=plan, text=True, check=True, capture_output=True)
    if name == "ABC":
        return proves(
            ["berkeley-abc", "-c", f"read_aiger {file}; pdr"], lambda it: "Property proved" in it
        )
    flags = ["-df"] if name == "NuSMV backward" else []
    if flags:
        # It searches forward for an INVARSPEC, whatever the flags.
        file.write_text(file.read_text().replace("INVARSPEC ", "CTLSPEC AG "))
    nusmv: list[str | Path] = [sys.executable, ROOT / "tests/export/judges/nusmv.py", *flags, file]
    return proves(nusmv, lambda it: "is true" in it and "is false" not in it)


def rivals(bench: Bench, families: Sequence[str]) -> None:
    table(
        f"Safety, at the largest size that a rival proves in {RIVAL_SECONDS} s",
        "Fleet",
        "Best rival",
        "asimovian",
        "Times faster",
    )
    for family in families:
        sizes = (
            [3, 4, 5, 6, 7, 8, 10, 14, 20]
            if family == "floor"
            else [4, 8, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384]
        )
        left, best = ["ABC", "NuSMV forward", "NuSMV backward"], None
        for size in (it for it in sizes if family != "tree" or it.bit_count() == 1):
            times = {name: rival(bench, name, family, size) for name in left}
            proved = sorted((seconds, name) for name, seconds in times.items() if seconds)
            if not proved:
                break
            left, best = [name for _, name in proved], (size, *proved[0])
        if best:
            size, seconds, name = best
            ours = check(bench, generate(family, size, safety=True))
            cells = (
                (f"{ours.cost.seconds:.3g} s", f"{seconds / ours.cost.seconds:.3g}")
                if ours
                else ("no verdict", "")
            )
            row(f"`{family} {size}`", f"{name}, {seconds:.3g} s", *cells)


PARTS = {"scratch": scratch, "steps": steps, "rivals": rivals}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=["scratch", "steps"])
    parser.add_argument("--families", nargs="+", choices=SIZES, default=list(SIZES))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for part in options.parts:
            PARTS[part](Bench(options.binary.resolve(), Path(folder)), options.families)


if __name__ == "__main__":
    main()
