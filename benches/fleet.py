"""Plans of many agents, whose reachable joint states are far too many to list.

  ring    SIZE stations share a token. Exclusion and service each depend on every station.
  line    SIZE machines hand parts on. Safety is local, and progress needs all that is downstream.
  table   SIZE diners and SIZE forks. Safety needs a fork and its two diners.
  floor   SIZE x SIZE cells on a torus. Safety is local, but no order keeps neighbours close.

Each phase of a protocol is a few states with random wiring, as a learner would leave it. A step
redirects one rule, mostly within the right phase. No agent blocks another.
"""

import argparse
import random
from dataclasses import dataclass, field

Atom = tuple[str, str]  # an agent and one of its actions
Cube = list[tuple[Atom, bool]]
WIDTH = 3  # states in each phase
STRAY = 0.15  # the share of steps that may leave the protocol


@dataclass
class Rule:
    own: str
    others: Cube
    phase: str
    target: str = ""


@dataclass
class Agent:
    name: str
    initial: str
    rows: dict[str, list[Rule]]

    @property
    def actions(self) -> list[str]:
        return list(dict.fromkeys(rule.own for row in self.rows.values() for rule in row))


@dataclass
class Fleet:
    agents: list[Agent] = field(default_factory=list)
    clashes: dict[str, list[Cube]] = field(default_factory=dict)  # never any of these
    exclusive: dict[str, list[Atom]] = field(default_factory=dict)  # never two of these
    responses: dict[str, tuple[Atom, Atom]] = field(default_factory=dict)


def either(own: str, seen: Atom, then: str, otherwise: str) -> list[Rule]:
    return [Rule(own, [(seen, True)], then), Rule(own, [(seen, False)], otherwise)]


def spread(
    rng: random.Random, name: str, start: str, phases: dict[str, list[Rule]], timed: dict[str, str]
) -> Agent:
    """Give each phase WIDTH states. A `timed` phase counts down, doing its filler action, before its rules apply."""
    rows = {}
    for phase, rules in phases.items():
        for k in range(WIDTH):
            if phase in timed and k > 0:
                rows[f"{phase}{k}"] = [Rule(timed[phase], [], phase, f"{phase}{rng.randrange(k)}")]
            else:
                rows[f"{phase}{k}"] = [
                    Rule(r.own, r.others, r.phase, f"{r.phase}{rng.randrange(WIDTH)}")
                    for r in rules
                ]
    return Agent(name, f"{start}0", rows)


def ring(rng: random.Random, size: int) -> Fleet:
    fleet = Fleet()
    for i in range(size):
        token = (f"S{(i - 1) % size}", "pass")
        fleet.agents.append(
            spread(
                rng,
                f"S{i}",
                "IDLE" if i else "HOLD",
                {
                    "IDLE": either("rest", token, "HOLD", "IDLE")
                    + either("ask", token, "WORK", "WAIT"),
                    "WAIT": either("wait", token, "WORK", "WAIT"),
                    "WORK": [Rule("work", [], "HOLD")],
                    "HOLD": [Rule("pass", [], "IDLE")],
                },
                {"WORK": "work"},
            )
        )
    fleet.exclusive["Alone"] = [(f"S{i}", "work") for i in range(size)]
    fleet.responses["Served"] = (f"S{size // 2}", "ask"), (f"S{size // 2}", "work")
    return fleet


def line(rng: random.Random, size: int) -> Fleet:
    fleet = Fleet()
    for i in range(size):
        before, after = f"M{i - 1}", f"M{i + 1}"
        fleet.agents.append(
            spread(
                rng,
                f"M{i}",
                "FREE",
                {
                    "FREE": either("invite", (before, "offer"), "LOAD", "FREE")
                    if i
                    else [Rule("invite", [], "LOAD"), Rule("rest", [], "FREE")],
                    "LOAD": [Rule("take", [], "BUSY")],
                    "BUSY": [Rule("cut", [], "DONE"), Rule("polish", [], "SLOW")],
                    "SLOW": [Rule("polish", [], "DONE")],
                    "DONE": either("offer", (after, "invite"), "GIVE", "DONE")
                    if i + 1 < size
                    else [Rule("offer", [], "GIVE")],
                    "GIVE": [Rule("give", [], "FREE")],
                },
                {"SLOW": "polish"},
            )
        )
    fleet.clashes["NoDrop"] = [
        [((f"M{i}", "give"), gives), ((f"M{i + 1}", "take"), not gives)]
        for i in range(size - 1)
        for gives in (True, False)
    ]
    fleet.responses["Flows"] = ("M0", "take"), ("M0", "give")
    return fleet


def table(rng: random.Random, size: int) -> Fleet:
    """Fork i lies between diner i, who calls it `left`, and diner i - 1. Odd diners reach right first."""
    fleet = Fleet()
    for i in range(size):
        me, neighbour = f"D{i}", f"D{(i - 1) % size}"
        reach = [("left", (f"F{i}", "ahead")), ("right", (f"F{(i + 1) % size}", "behind"))]
        (one, first), (two, second) = reach[::-1] if i % 2 else reach
        fleet.agents.append(
            spread(
                rng,
                me,
                "THINK",
                {
                    "THINK": [Rule("think", [], "THINK"), Rule("rise", [], "FIRST")],
                    "FIRST": either(one, first, "SECOND", "FIRST"),
                    "SECOND": either(two, second, "EAT", "SECOND"),
                    "EAT": [Rule("eat", [], "DROP")],
                    "DROP": [Rule("drop", [], "THINK")],
                },
                {"EAT": "eat"},
            )
        )
        ahead, behind = (me, "left"), (neighbour, "right")
        fleet.agents.append(
            spread(
                rng,
                f"F{i}",
                "UP",
                {
                    "UP": [
                        Rule("lie", [(ahead, True)], "AHEAD"),
                        Rule("lie", [(ahead, False), (behind, True)], "BEHIND"),
                        Rule("lie", [(ahead, False), (behind, False)], "UP"),
                    ],
                    "DOWN": [
                        Rule("lie", [(behind, True)], "BEHIND"),
                        Rule("lie", [(behind, False), (ahead, True)], "AHEAD"),
                        Rule("lie", [(behind, False), (ahead, False)], "DOWN"),
                    ],
                    "AHEAD": either("ahead", (me, "drop"), "DOWN", "AHEAD"),
                    "BEHIND": either("behind", (neighbour, "drop"), "UP", "BEHIND"),
                },
                {},
            )
        )
    fleet.clashes["Apart"] = [
        [((f"D{i}", "eat"), True), ((f"D{(i + 1) % size}", "eat"), True)] for i in range(size)
    ]
    fleet.responses["Fed"] = ("D0", "rise"), ("D0", "eat")
    return fleet


def floor(rng: random.Random, size: int) -> Fleet:
    """Robots go east or south. An empty cell opens to the west and to the north in turn."""
    fleet = Fleet(clashes={"NoCrash": []})
    for x in range(size):
        for y in range(size):
            here, east, south = f"C{x}_{y}", f"C{(x + 1) % size}_{y}", f"C{x}_{(y + 1) % size}"
            west, north = f"C{(x - 1) % size}_{y}", f"C{x}_{(y - 1) % size}"
            fleet.agents.append(
                spread(
                    rng,
                    here,
                    "PARK" if (x + 2 * y) % 3 == 0 else "WEST",
                    {
                        "WEST": either("open_west", (west, "ask_east"), "ENTER", "NORTH"),
                        "NORTH": either("open_north", (north, "ask_south"), "ENTER", "WEST"),
                        "ENTER": [Rule("receive", [], "PARK")],
                        "PARK": [
                            Rule("pick", [], "PARK"),
                            *either("ask_east", (east, "open_west"), "EAST", "PARK"),
                            *either("ask_south", (south, "open_north"), "SOUTH", "PARK"),
                        ],
                        "EAST": [Rule("go_east", [], "WEST")],
                        "SOUTH": [Rule("go_south", [], "NORTH")],
                    },
                    {},
                )
            )
            from_west, from_north, ready = (west, "go_east"), (north, "go_south"), (here, "receive")
            fleet.clashes["NoCrash"] += [
                [(from_west, True), (from_north, True)],
                [(from_west, True), (ready, False)],
                [(from_north, True), (ready, False)],
            ]
    return fleet


FAMILIES = {"ring": ring, "line": line, "table": table, "floor": floor}


def conjunction(cube: Cube) -> str:
    return " & ".join(f"{'' if holds else '!'}{agent}.{action}" for (agent, action), holds in cube)


def guard(agent: Agent, rule: Rule) -> str:
    return conjunction([((agent.name, rule.own), True), *rule.others])


def plan_text(fleet: Fleet, safety: bool) -> str:
    lines = []
    for agent in fleet.agents:
        lines.append(f"agent {agent.name} {{ actions {', '.join(agent.actions)};")
        for state, row in agent.rows.items():
            rules = " ".join(f"on {guard(agent, rule)} goto {rule.target};" for rule in row)
            allowed = ", ".join(dict.fromkeys(rule.own for rule in row))
            lines.append(
                f"  {'initial ' * (state == agent.initial)}state {state} {{ allow {allowed}; {rules} }}"
            )
        lines.append("}")
    for name, cubes in fleet.clashes.items():
        lines.append(f"property {name}: never ({' | '.join(map(conjunction, cubes))});")
    for name, atoms in fleet.exclusive.items():
        does = [f"{agent}.{action}" for agent, action in atoms]
        lines += [
            f"let any{i} = {f'any{i - 1} | ' * (i > 0)}{atom};" for i, atom in enumerate(does[:-1])
        ]
        lines.append(
            f"property {name}: never ({' | '.join(f'any{i} & {atom}' for i, atom in enumerate(does[1:]))});"
        )
    if not safety:
        lines += [
            f"property {name}: {'.'.join(p)} ~> {'.'.join(q)};"
            for name, (p, q) in fleet.responses.items()
        ]
    return "\n".join(lines) + "\n"


def random_step(rng: random.Random, fleet: Fleet) -> str:
    agent = rng.choice(fleet.agents)
    state = rng.choice(list(agent.rows))
    rule = rng.choice(agent.rows[state])
    strays = rng.random() < STRAY
    target = rng.choice(list(agent.rows)) if strays else f"{rule.phase}{rng.randrange(WIDTH)}"
    return f"learn {agent.name}: change {state} on {guard(agent, rule)} goto {target};\n"


def generate(
    family: str,
    size: int,
    steps: int = 0,
    seed: int = 1,
    safety: bool = False,
    shuffled: bool = False,
) -> str:
    rng = random.Random(seed)
    fleet = FAMILIES[family](rng, size)
    learned = "".join(random_step(rng, fleet) for _ in range(steps))
    if shuffled:
        rng.shuffle(fleet.agents)
    return plan_text(fleet, safety) + learned


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("family", choices=FAMILIES)
    parser.add_argument("size", type=int)
    parser.add_argument("--steps", type=int, default=0)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--safety", action="store_true", help="leave out the Response")
    parser.add_argument("--shuffled", action="store_true", help="declare the agents in any order")
    print(generate(**vars(parser.parse_args())), end="")


if __name__ == "__main__":
    main()
