"""Judges many candidate steps on Ray's workers, and learns those that are admitted.

    pip install ./bindings/python ray
    python bindings/python/examples/ray_judging.py              # a cluster on this machine
    python bindings/python/examples/ray_judging.py --address auto   # one that is running

Every node needs the same release of the package. The plan's files need not be there.
"""

import argparse
import itertools
import os
import tempfile
from collections import Counter
from pathlib import Path

import asimovian
from asimovian import Edit, Judgement, Plan

ROVERS = Path(__file__).parents[3] / "examples" / "rovers.plan"
BATCHES = 4


def candidates(plan: Plan) -> list[Edit]:
    """Every way to send the entries of one transition to another state."""
    return [
        Edit.redirect(agent.name, source, target, other)
        for agent in plan.agents
        if not agent.fixed
        for source in agent.states
        for target, other in itertools.permutations(agent.states, 2)
    ]


def judge(plan: Plan, steps: list[Edit]) -> list[Judgement]:
    """Runs on a worker, which verifies the plan once as it unpickles it."""
    return [plan.try_step(step) for step in steps]


def keep_to_this_machine(home: Path) -> None:
    """Has a new cluster listen on 127.0.0.1 alone, and contact no one."""
    os.environ.update(RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER="0", RAY_USAGE_STATS_ENABLED="0")
    # Even with statistics off, Ray asks the clouds' metadata services where it runs, unless this
    # file in the home folder says.
    (home / "ray_bootstrap_config.yaml").write_text("provider: {type: local}\n")
    os.environ["HOME"] = str(home)


def learn_on(address: str, plan: Plan) -> None:
    import ray  # It reads the environment as it is imported.

    ray.init(address, include_dashboard=False)
    try:
        steps, shared, task = candidates(plan), ray.put(plan), ray.remote(judge)
        batches = [steps[first::BATCHES] for first in range(BATCHES)]
        results = ray.get([task.remote(shared, batch) for batch in batches])
    finally:
        ray.shutdown()
    judged = list(zip(itertools.chain(*batches), itertools.chain(*results), strict=True))
    print(f"{len(steps)} candidates:", dict(Counter(it.outcome for _, it in judged)))
    # Steps that are safe alone can be unsafe together, so each is judged again as it is kept.
    kept = [step for step, judgement in judged if judgement and plan.learn(step)]
    print(f"kept {len(kept)}; {plan}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Judge candidate steps on Ray's workers.")
    parser.add_argument("plan", nargs="?", type=Path, default=ROVERS)
    parser.add_argument("--address", default="local", help="of a running cluster")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        if options.address == "local":
            keep_to_this_machine(Path(home))
        learn_on(options.address, asimovian.load(options.plan))


if __name__ == "__main__":
    main()
