"""What reading a plan costs: lowering.py BINARY prints a table of plans with large families."""

import subprocess
import sys
import tempfile
from pathlib import Path

from measure import measure, row, table

WAREHOUSE = Path(__file__).resolve().parent.parent / "examples" / "warehouse.plan"

STATIONS = """
const N = 2;
agent Station[i in 0..<N] {
    actions send, wait;
    initial state IDLE { on send goto SENT; else goto IDLE; }
    state SENT { allow wait; else goto IDLE; }
}
property One: always count(i in 0..<N: Station[i].send) <= 1;
"""

PAIRS = """
const N = 2;
agent Sensor[i in 0..<2 * N] { actions high, low; }
agent Alarm {
    actions ring, rest;
    initial state ON { on ring <-> any(i in 0..<N: Sensor[i].high & Sensor[i + N].high) goto ON; else block; }
}
"""

RULES = """
const N = 2;
agent Dial { actions turn[k in 0..<N]; }
agent Lock {
    var at: 0..<N = 0;
    initial state ON {
        for k in 0..<N { on turn[k] & at != k do at := (at + k) % N; }
        else goto ON;
    }
}
"""

# No command only reads a plan. With this error at its end, `check` reads all of it and stops.
STOP = "\nreward no_such_name: 1;\n"


def main(binary: Path) -> None:
    warehouse = WAREHOUSE.read_text()
    plans = [
        *(
            (f"Warehouse, {n} robots", warehouse, {"SIDE": side, "ROBOTS": n})
            for side, n in ((10, 50), (1000, 50), (20, 200))
        ),
        *((f"At most one of {n:,} stations", STATIONS, {"N": n}) for n in (1000, 10_000)),
        *((f"{n:,} pairs of agents, far apart", PAIRS, {"N": n}) for n in (20, 2000)),
        *((f"{n:,} rules from one `for`", RULES, {"N": n}) for n in (100, 1000)),
    ]
    table("Reading a plan", "Plan", "Constants", "Whole process")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for title, text, constants in plans:
            (folder / "bench.plan").write_text(text + STOP)
            settings = [f"{name}={value}" for name, value in constants.items()]
            command = [str(binary), "check", *(f"--const={it}" for it in settings), "bench.plan"]
            told = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
            if (told.stdout + told.stderr).count(
                "error["
            ) != 1 or "no_such_name" not in told.stdout + told.stderr:
                raise SystemExit(f"{title} was not read\n{told.stdout}{told.stderr}")
            costs = sorted(
                (measure(command, folder, exits=(2,))[1] for _ in range(3)),
                key=lambda it: it.seconds,
            )
            row(title, ", ".join(settings), costs[1])


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve())
