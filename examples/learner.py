"""Improves the pump of irrigation.plan while it runs, through `asimovian serve`.

The learner knows nothing of safety. It rewires the pump at random, and undoes what does not pay.

    python3 examples/learner.py [ASIMOVIAN [SAVE_TO]]
"""

import json
import random
import subprocess
import sys
from pathlib import Path
from typing import IO, Any

PLAN = Path(__file__).with_name("irrigation.plan")
ACTION_IN = {"RESTING": "rest", "FIRST": "water", "SECOND": "water", "REFILLING": "refill"}
PROPOSALS = 80
STEPS_PER_TRIAL = 150


class Checker:
    def __init__(self, requests: IO[str], replies: IO[str]) -> None:
        self.requests, self.replies = requests, replies

    def ask(self, op: str, **fields: object) -> dict[str, Any]:
        print(json.dumps({"op": op, **fields}), file=self.requests, flush=True)
        reply: dict[str, Any] = json.loads(self.replies.readline())
        if "error" in reply:
            raise RuntimeError(reply["error"])
        return reply


def watering_rate(checker: Checker) -> float:
    """Runs on from where the pump stands. Every trial has the same weather, to be fair."""
    weather, watered = random.Random(0), 0
    for _ in range(STEPS_PER_TRIAL):
        action = weather.choice(checker.ask("options")["options"])
        checker.ask("act", action=action)
        watered += action["Pump"] == "water"
    return watered / STEPS_PER_TRIAL


def improve(checker: Checker) -> None:
    dice, refused = random.Random(1), 0
    checker.ask("start")
    first = best = watering_rate(checker)
    for _ in range(PROPOSALS):
        state, target = dice.choices(list(ACTION_IN), k=2)
        sky = dice.choice(["sun", "rain"])
        step = f"Pump: change {state} on {ACTION_IN[state]} & Sky.{sky} goto {target};"
        verdict = checker.ask("learn", step=step)
        if verdict["outcome"] != "admitted":
            refused += 1
        elif verdict["operator"] != "none" and (rate := watering_rate(checker)) > best:
            best = rate
            print(f"{rate:.2f}  {step}")
        elif checker.ask("undo")["outcome"] != "admitted":
            # From where the pump stands now, the old plan would not be safe.
            best = watering_rate(checker)
    print(f"watering rose from {first:.2f} to {best:.2f}; {refused} unsafe steps were refused")


def main(binary: str = "asimovian", save_to: str | None = None) -> None:
    pipe = subprocess.PIPE
    with subprocess.Popen([binary, "serve", PLAN], stdin=pipe, stdout=pipe, text=True) as server:
        assert server.stdin and server.stdout
        checker = Checker(server.stdin, server.stdout)
        improve(checker)
        if save_to:
            checker.ask("save", path=save_to)


if __name__ == "__main__":
    main(*sys.argv[1:])
