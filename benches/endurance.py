"""The memory of a server that judges a million steps, under `--max-memory` and `--max-history`.

Usage: python3 benches/endurance.py BINARY [STEPS]. It reads /proc, so it needs Linux.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
import threading
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import phased
from measure import row, table

FIELD = """
agent Walker {
    actions east, south;
    var x: 0..<12 = 0;
    var y: 0..<12 = 0;
    initial state ON { on east do x := (x + 1) % 12; on south do y := (y + 1) % 12; }
}
property Moves: never deadlock;
property Returns: always possibly (Walker.x == 0 & Walker.y == 0);
"""


def walls(count: int) -> Iterator[str]:
    """Steps that each put up a wall of the field, or take one down."""
    rng = random.Random(1)
    for _ in range(count):
        action, axis = rng.choice([("east", "x"), ("south", "y")])
        guard = f"{action} & x == {rng.randrange(12)} & y == {rng.randrange(12)}"
        entry = "block" if rng.random() < 0.3 else f"do {axis} := ({axis} + 1) % 12"
        yield f"Walker: change ON on {guard} {entry};"


def endure(binary: str, name: str, plan: Path, steps: list[str]) -> None:
    command = [binary, "serve", "--max-memory=64M", "--max-history=100", str(plan)]
    pipe, outcomes, megabytes = subprocess.PIPE, Counter[str](), []
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True) as server:
        requests, replies = server.stdin, server.stdout
        assert requests and replies

        def send() -> None:
            requests.writelines(json.dumps({"op": "learn", "step": it}) + "\n" for it in steps)
            requests.flush()

        start = time.perf_counter()
        threading.Thread(target=send, daemon=True).start()
        for judged in range(1, len(steps) + 1):
            reply = json.loads(replies.readline())
            if reply.get("outcome") not in ("admitted", "refused"):
                raise SystemExit(f"step {judged} was not judged: {reply}")
            outcomes[reply["outcome"]] += 1
            if judged in (len(steps) // 10, len(steps) // 2, len(steps)):
                status = Path(f"/proc/{server.pid}/status").read_text()
                megabytes.append(int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024)
        seconds = time.perf_counter() - start
    sizes = (f"{it:.1f} MB" for it in megabytes)
    row(name, f"{outcomes['admitted']:,}", f"{outcomes['refused']:,}", f"{seconds:.0f} s", *sizes)


def main(binary: str, count: str = "1000000") -> None:
    headings = "Admitted", "Refused", "Time", "After a tenth", "After half", "At the end"
    table("The memory of a server", "Plan", *headings)
    workload = phased.generate(16, int(count), 1)
    edits, workload.edits = workload.edits, []
    with tempfile.TemporaryDirectory() as folder:
        for name, text, steps in [
            ("Phased, 16 states an agent", workload.text(), map(phased.step_text, edits)),
            ("A field with walls", FIELD, walls(int(count))),
        ]:
            plan = Path(folder) / "endurance.plan"
            plan.write_text(text)
            endure(binary, name, plan, list(steps))


if __name__ == "__main__":
    main(*sys.argv[1:])
