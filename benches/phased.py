"""The phased workload: phased.py STATES STEPS SEED prints a plan.

Three agents share the paper's twelve joint actions. Each state has a hidden phase, and both
properties hold only because the agents keep their phases in step, so no one table shows it.
About STATES^3 / 20 joint states are reachable. Of the steps, 80% retarget a cell within its
phase, 10% fill any cell, 5% block one, and 5% send one to any state at all.
"""

import itertools
import random
import sys
from dataclasses import dataclass

AGENTS = {
    "F": ["collect", "deliver"],
    "I": ["receive", "deliver"],
    "L": ["transmit", "receive", "pause"],
}
JOINT_ACTIONS = list(itertools.product(*AGENTS.values()))
COLUMNS = range(len(JOINT_ACTIONS))
GUARDS = [" & ".join(map(".".join, zip(AGENTS, it, strict=True))) for it in JOINT_ACTIONS]
FORBIDDEN = (3, 9)
P1 = "property P1: never (I.deliver & L.transmit);"
P2 = "property P2: F.deliver ~> L.receive;"

BLOCKED = -1
# For each agent, the columns that it blocks in each phase.
BLOCKS = [{0: {3, 9}, 1: {0, 6, 3, 9}}, {1: {2, 8}, 2: {3, 9}}, {1: {5, 11}, 3: {3, 9}}]

Table = list[list[int]]
Edit = tuple[int, int, int, int]


@dataclass
class Workload:
    tables: list[Table]
    # Agent, state, column and target.
    edits: list[Edit]

    def agents_text(self) -> str:
        lines = []
        for (name, actions), table in zip(AGENTS.items(), self.tables, strict=True):
            lines += [f"agent {name} {{", f"    actions {', '.join(actions)};"]
            for state, row in enumerate(table):
                lines.append(f"    {'initial ' * (state == 0)}state s{state} {{")
                entries = [(GUARDS[c], row[c]) for c in COLUMNS if row[c] != BLOCKED]
                lines += [f"        on {guard} goto s{target};" for guard, target in entries]
                lines += ["        else block;"] * (BLOCKED in row) + ["    }"]
            lines.append("}")
        return "\n".join(lines)

    def text(self, properties: tuple[str, ...] = (P1, P2)) -> str:
        return "\n".join([self.agents_text(), *properties, *map(step_text, self.edits), ""])

    def numbers(self, steps: int) -> str:
        """The tables and the first steps, as yardstick.c reads them."""
        edits = self.edits[:steps]
        cells = (target for table in self.tables for row in table for target in row)
        numbers = [len(self.tables[0]), len(edits), *cells, *itertools.chain(*edits)]
        return " ".join(map(str, numbers))


def step_text(edit: Edit) -> str:
    agent, state, column, target = edit
    entry = "block" if target == BLOCKED else f"goto s{target}"
    return f"learn {list(AGENTS)[agent]}: change s{state} on {GUARDS[column]} {entry};"


def next_phase(phase: int, column: int) -> int:
    far, _, lander = JOINT_ACTIONS[column]
    if lander == "receive":
        return 0
    return max(phase - 1, 1) if phase else 3 * (far == "deliver")


def generate(states: int, steps: int, seed: int) -> Workload:
    rng = random.Random(seed)
    phases = [[0, *rng.sample([s % 4 for s in range(1, states)], states - 1)] for _ in AGENTS]
    members = [[[s for s in range(states) if of[s] == p] for p in range(4)] for of in phases]

    def is_blocked(agent: int, state: int, column: int) -> bool:
        return column in BLOCKS[agent].get(phases[agent][state], ())

    def in_phase(agent: int, state: int, column: int) -> int:
        return rng.choice(members[agent][next_phase(phases[agent][state], column)])

    def row(agent: int, state: int) -> list[int]:
        return [
            BLOCKED if is_blocked(agent, state, c) else in_phase(agent, state, c) for c in COLUMNS
        ]

    tables = [[row(agent, state) for state in range(states)] for agent in range(len(AGENTS))]
    edits: list[Edit] = []
    while len(edits) < steps:
        cell = rng.randrange(len(AGENTS)), rng.randrange(states), rng.randrange(len(COLUMNS))
        kind = rng.random()
        if kind < 0.10 or not is_blocked(*cell):
            target = (
                in_phase(*cell)
                if kind < 0.90
                else BLOCKED
                if kind < 0.95
                else rng.randrange(states)
            )
            edits.append((*cell, target))
    return Workload(tables, edits)


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    sys.stdout.write(generate(*map(int, sys.argv[1:])).text())
