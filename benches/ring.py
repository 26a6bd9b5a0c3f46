"""A token ring: ring.py AGENTS prints a plan whose agents each watch one neighbour."""

import sys


def agent(index: int, count: int) -> str:
    starts = "initial " * (index == 0), "initial " * (index != 0)
    return f"""agent A{index} {{
    actions wait, work, rest, pass;
    {starts[1]}state IDLE {{ allow wait; on A{(index - 1) % count}.pass goto HOLDING; else goto IDLE; }}
    {starts[0]}state HOLDING {{ allow work, pass; on work goto WORKED; else goto IDLE; }}
    state WORKED {{ allow pass; else goto IDLE; }}
    state RESTED {{ allow pass; else goto IDLE; }}
}}"""


def plan(count: int) -> str:
    """Each agent learns to rest after work, and is refused working on for ever."""
    anyone_passes = " | ".join(f"A{index}.pass" for index in range(count))
    lines = [agent(index, count) for index in range(count)]
    lines += [
        f"property Circulates: always eventually A0.pass & always eventually A{count // 2} is HOLDING;",
        f"property HandsOn: always (A1.work -> (!A2.work until ({anyone_passes})));",
        "property Exclusive: never (A0.work & A1.work);",
        "property Live: never deadlock;",
    ]
    for index in range(count):
        lines.append(f"learn A{index}: add WORKED -> RESTED on rest;")
        lines.append(f"refuse A{index}: add RESTED -> HOLDING on work;")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    sys.stdout.write(plan(int(sys.argv[1])))
