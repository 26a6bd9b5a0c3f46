"""A neural policy that learns CliffWalking and never falls, even while it explores.

pip install './bindings/python[gym]' sb3-contrib
python bindings/python/examples/maskable_ppo.py
"""

import argparse
from pathlib import Path
from typing import Any

import gymnasium
from sb3_contrib import MaskablePPO

import asimovian
from asimovian.gym import Shielded

CLIFF = Path(__file__).parents[3] / "examples" / "cliff.plan"
FALL = -100


def main() -> None:
    parser = argparse.ArgumentParser(description="MaskablePPO under a shield.")
    parser.add_argument("--steps", type=int, default=8_000)
    steps = parser.parse_args().steps
    rewards: list[float] = []

    def record(reward: Any) -> float:
        rewards.append(float(reward))
        return rewards[-1]

    world = gymnasium.make("CliffWalking-v1", max_episode_steps=200)
    # MaskablePPO asks for `action_masks`, so no action ever has to be replaced.
    env = Shielded(
        gymnasium.wrappers.TransformReward(world, record),
        asimovian.load(CLIFF),
        observe=lambda cell: {"Ground.x": cell % 12, "Ground.y": cell // 12},
        on_unsafe="raise",
    )
    model = MaskablePPO("MlpPolicy", env, n_steps=512, learning_rate=1e-3, seed=0, device="cpu")
    model.learn(steps)
    print(f"{rewards.count(FALL)} falls in {len(rewards)} steps of training")

    rewards.clear()
    (cell, _), arrived, is_late = env.reset(), False, False
    while not (arrived or is_late):
        move, _ = model.predict(cell, action_masks=env.action_masks(), deterministic=True)
        cell, _, arrived, is_late, _ = env.step(move)
    print(f"the policy {'arrives in' if arrived else 'has not arrived after'} {len(rewards)} steps")


if __name__ == "__main__":
    main()
