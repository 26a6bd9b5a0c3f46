"""Builds and runs the checkers that asimovian is measured against."""

import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

from measure import Cost, measure
from phased import COLUMNS, FORBIDDEN, Workload

SPIN_FLAGS = "-O2 -w -DSAFETY -DNOREDUCE -DNOFAIR -DNOBOUNDCHECK -DNOCOMP -DMEMLIM=16000"


@dataclass
class Yardstick:
    states: int
    seconds: float
    # `a` or `r` for each step that it judged.
    outcomes: str


def yardstick(workload: Workload, steps: int, folder: Path) -> Yardstick:
    """Times one check from scratch, and judges the first `steps` steps."""
    binary = folder / "yardstick"
    if not binary.exists():
        subprocess.run(
            ["gcc", "-O2", "-o", binary, Path(__file__).with_name("yardstick.c")], check=True
        )
    output = subprocess.check_output([binary], input=workload.numbers(steps), text=True)
    states, seconds, outcomes = output.split(" ")
    return Yardstick(int(states), float(seconds), outcomes.strip())


def promela(workload: Workload) -> str:
    """The model for P1. Its tables are C arrays, which is how Spin runs it fastest."""
    agents = range(len(workload.tables))

    def move(column: int) -> str:
        cells = [f"T{agent}[now.s{agent}*{len(COLUMNS)}+{column}]" for agent in agents]
        is_enabled = " && ".join(f"{cell}>=0" for cell in cells)
        update = " ".join(f"now.s{agent}={cells[agent]};" for agent in agents)
        check = "assert(false); " * (column in FORBIDDEN)
        return f"  :: d_step {{ c_expr {{ {is_enabled} }}; {check}c_code {{ {update} }} }}"

    kind = "byte" if len(workload.tables[0]) < 256 else "short"
    head = [
        "c_decl {",
        '\\#include "tables.h"',
        "}",
        f"{kind} s0, s1, s2;",
        "active proctype plan() {",
        "  do",
    ]
    # Spin leaves out of its state vector any variable that Promela code never reads.
    tail = ["  :: s0+s1+s2 < 0", "  od", "}", ""]
    return "\n".join([*head, *map(move, COLUMNS), *tail])


def spin(workload: Workload, folder: Path) -> tuple[int, Cost]:
    """The states that Spin's compiled verifier stores, and what its run alone costs."""
    arrays = [
        f"static const short T{agent}[] = {{{','.join(str(cell) for row in table for cell in row)}}};\n"
        for agent, table in enumerate(workload.tables)
    ]
    (folder / "tables.h").write_text("".join(arrays))
    return run_spin(promela(workload), len(workload.tables[0]) ** 3 // 16, 1, folder)


def run_spin(model: str, states: int, depth: int, folder: Path) -> tuple[int, Cost]:
    """As `spin`, for any model with about `states` states, which each take `depth` of the stack."""
    (folder / "model.pml").write_text(model)
    for command in (
        ["spin", "-a", "model.pml"],
        ["gcc", *SPIN_FLAGS.split(), "-o", "pan", "pan.c"],
    ):
        subprocess.run(command, cwd=folder, check=True, capture_output=True)
    sizes = f"-m{depth * states + 1000}", f"-w{states.bit_length() + 1}"
    output, cost = measure([folder / "pan", "-n", *sizes], folder)
    stored = re.search(r"(\d+) states, stored", output)
    if not stored or "errors: 0" not in output or "depth too small" in output:
        raise SystemExit(f"Spin did not verify the workload:\n{output}")
    return int(stored[1]), cost
