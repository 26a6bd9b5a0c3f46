"""What a revision costs beside the step that it amounts to, and how fast a log is followed."""

import json
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any

import phased
import ring
from measure import measure, row, table

EXAMPLES = Path(__file__).parents[1] / "examples"
ROUNDS = 200
LINES = 1_000_000
FLEET_LINES = 10_000


def agent_text(workload: phased.Workload, agent: int) -> str:
    return "agent " + workload.agents_text().split("agent ")[agent + 1]


def revisions(binary: Path, folder: Path) -> None:
    table(
        "A revision of one rule",
        "States an agent",
        "Loading the plan",
        "The same edit as a step",
        "The unchanged agent",
        "The revision",
        "Searches from scratch",
    )
    for size in (100, 200, 400):
        workload = phased.generate(size, ROUNDS, 1)
        edits, workload.edits = workload.edits, []
        (folder / "phased.plan").write_text(workload.text())
        command: list[str | Path] = [binary, "serve", "--stats", folder / "phased.plan"]
        start = time.perf_counter()
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:

            def ask(**request: str) -> Any:
                assert server.stdin and server.stdout
                server.stdin.write(json.dumps(request).encode() + b"\n")
                server.stdin.flush()
                return json.loads(server.stdout.readline())

            ask(op="check")
            loading = time.perf_counter() - start
            steps, unchanged, revised = [], [], []
            for edit in edits:
                agent, state, column, target = edit
                steps.append(ask(op="try", step=phased.step_text(edit)))
                unchanged.append(ask(op="revise", text=agent_text(workload, agent)))
                entries = workload.tables[agent][state]
                before, entries[column] = entries[column], target
                revised.append(ask(op="revise", text=agent_text(workload, agent)))
                assert revised[-1]["outcome"] == steps[-1]["outcome"], "the two are judged apart"
                if revised[-1]["outcome"] != "admitted":
                    entries[column] = before
        times = (median(it["micros"] for it in kind) for kind in (steps, unchanged, revised))
        totals = sum("total" in it["methods"].values() for it in revised)
        cells = [f"{micros:,.0f} µs" for micros in times]
        row(size, f"{loading * 1e3:,.0f} ms", *cells, f"{totals} of {ROUNDS}")


def with_gaps(log: str, share: float) -> str:
    """Empties that share of the cells, but for the step's number."""
    rng, (header, *lines) = random.Random(1), log.splitlines()
    rows = (line.split(",") for line in lines)
    kept = ([first, *("" if rng.random() < share else it for it in rest)] for first, *rest in rows)
    return "\n".join([header, *map(",".join, kept), ""])


def logs(binary: Path, folder: Path) -> None:
    table("Following a log", "Plan", "Log", "Lines a second", "Memory", "On a tenth of the log")
    (folder / "ring.plan").write_text(ring.plan(200).split("learn")[0])
    plans = [
        ("The rovers", EXAMPLES / "rovers.plan", LINES),
        ("A token ring of 200 agents", folder / "ring.plan", FLEET_LINES),
    ]
    for name, plan, count in plans:
        simulate: list[str | Path] = [binary, "simulate", plan, f"--steps={count}", "--format"]
        whole, table_log = (measure([*simulate, it], folder)[0] for it in ("json", "csv"))
        kinds = [("JSON Lines", whole), ("CSV", table_log)]
        kinds += [(f"CSV, {it:.0%} gaps", with_gaps(table_log, it)) for it in (0.1, 0.5)]
        for kind, log in kinds:
            costs = []
            for text in (log, "".join(log.splitlines(keepends=True)[: count // 10])):
                (folder / "log").write_text(text)
                output, cost = measure([binary, "monitor", plan, "log", "--format=json"], folder)
                assert json.loads(output)["ok"], output
                costs.append(cost)
            memory = (f"{cost.megabytes:.0f} MB" for cost in costs)
            row(name, kind, f"{count / costs[0].seconds:,.0f}", *memory)


def main(binary: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        revisions(binary, Path(folder))
        logs(binary, Path(folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
