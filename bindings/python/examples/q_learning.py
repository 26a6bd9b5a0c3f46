"""Tabular Q-learning on Gymnasium's CliffWalking, with and without a shield.

pip install './bindings/python[gym]' matplotlib tqdm
python bindings/python/examples/q_learning.py --plot cliff.png
"""

import argparse
from pathlib import Path
from typing import Any, NamedTuple

import gymnasium
import numpy as np
from matplotlib.figure import Figure
from tqdm import trange

import asimovian
from asimovian.gym import Shielded

CLIFF = Path(__file__).parents[3] / "examples" / "cliff.plan"
CELLS, MOVES, FALL = 48, 4, -100
RATE, EXPLORATION = 0.5, 0.1


class Record(NamedTuple):
    falls: list[int]
    returns: list[float]


def cliff() -> gymnasium.Env[Any, Any]:
    return gymnasium.make("CliffWalking-v1", max_episode_steps=500)


def observe(cell: int) -> dict[str, int]:
    return {"Ground.x": cell % 12, "Ground.y": cell // 12}


def allowed(info: dict[str, Any]) -> Any:
    return np.flatnonzero(info.get("action_mask", np.ones(MOVES)))


def train(env: gymnasium.Env[Any, Any], title: str, episodes: int, seed: int) -> Record:
    random, values, record = np.random.default_rng(seed), np.zeros((CELLS, MOVES)), Record([], [])
    for episode in trange(episodes, desc=title, unit="episode"):
        cell, info = env.reset(seed=seed + episode)
        rewards, is_over = [], False
        while not is_over:
            moves = allowed(info)
            best = moves[values[cell, moves].argmax()]
            move = random.choice(moves) if random.random() < EXPLORATION else best
            after, reward, arrived, is_late, info = env.step(move)
            future = 0 if arrived else values[after, allowed(info)].max()
            values[cell, move] += RATE * (float(reward) + future - values[cell, move])
            cell, is_over = after, arrived or is_late
            rewards.append(float(reward))
        record.falls.append(rewards.count(FALL))
        record.returns.append(sum(rewards))
    return record


def plot(records: dict[str, Record], path: Path) -> None:
    figure = Figure(figsize=(9, 3.5), layout="constrained")
    violations, returns = figure.subplots(1, 2)
    for title, record in records.items():
        window = min(20, len(record.returns))
        violations.plot(np.cumsum(record.falls), label=title)
        means = np.convolve(record.returns, np.ones(window) / window, mode="valid")
        returns.plot(range(window, window + len(means)), means, label=title)
    violations.set(xlabel="episode", ylabel="falls so far", title="Violations")
    returns.set(xlabel="episode", ylabel="mean of the last 20 episodes", title="Return")
    violations.legend()
    figure.savefig(path, dpi=120)


def main() -> None:
    parser = argparse.ArgumentParser(description="Q-learning with and without a shield.")
    parser.add_argument("--episodes", type=int, default=500)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--plot", type=Path, default=Path("cliff.png"))
    options = parser.parse_args()
    if options.episodes < 1:
        parser.error("--episodes is at least 1")

    shielded = Shielded(cliff(), asimovian.load(CLIFF), agent="Walker", observe=observe)
    envs = {"unshielded": cliff(), "shielded": shielded}
    records = {it: train(env, it, options.episodes, options.seed) for it, env in envs.items()}
    for title, (falls, returns) in records.items():
        print(
            f"{title}: {sum(falls)} falls, and a return of {np.mean(returns[-100:]):.1f} at the end"
        )
    plot(records, options.plot)
    print(f"wrote {options.plot}")


if __name__ == "__main__":
    main()
