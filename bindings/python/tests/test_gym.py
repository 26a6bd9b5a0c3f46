"""The shield around Gymnasium's own environments."""

import copy
import pickle
import random
import subprocess
import sys
from functools import partial
from pathlib import Path
from typing import Any

import gymnasium
import numpy as np
import pytest
from conftest import CLIFF, LAKE
from gymnasium.utils.env_checker import check_env

import asimovian
from asimovian import Plan
from asimovian.gym import Shielded

UP, RIGHT, DOWN, LEFT = range(4)
STEPS = 100_000


def on_cliff(plan: Plan, **options: Any) -> Shielded[Any]:
    options.setdefault("observe", lambda cell: {"Ground.x": cell % 12, "Ground.y": cell // 12})
    return Shielded(gymnasium.make("CliffWalking-v1"), plan, agent="Walker", **options)


def on_lake(plan: Plan) -> Shielded[Any]:
    env = gymnasium.make("FrozenLake-v1", map_name="8x8", is_slippery=True, max_episode_steps=1000)
    return Shielded(env, plan, observe=lambda cell: {"Ice.x": cell % 8, "Ice.y": cell // 8})


def wander(env: gymnasium.Env[Any, Any], steps: int) -> tuple[list[float], list[float]]:
    """All the rewards of a random policy, and those that ended an episode."""
    policy, rewards, endings = random.Random(0), [], []
    env.reset(seed=0)
    for _ in range(steps):
        _, reward, terminated, truncated, _ = env.step(policy.randrange(4))
        rewards.append(float(reward))
        endings += rewards[-1:] * terminated
        if terminated or truncated:
            env.reset()
    return rewards, endings


def test_a_random_walker_never_falls_and_still_arrives(cliff: Plan) -> None:
    env = on_cliff(cliff)
    assert -100 in wander(env.env, 100)[0]
    rewards, endings = wander(env, STEPS)
    assert set(rewards) == {-1} and len(endings) > 10


def test_a_random_skater_never_sinks_and_still_gets_home(lake: Plan) -> None:
    env = on_lake(lake)
    assert 0 in wander(env.env, 1000)[1]
    endings = wander(env, STEPS)[1]
    assert set(endings) == {1} and len(endings) > 10


@pytest.mark.filterwarnings("ignore:.*different from the unwrapped version")
@pytest.mark.filterwarnings("error")
def test_gymnasium_accepts_the_wrapper(cliff: Plan, lake: Plan) -> None:
    for env in on_cliff(cliff), on_lake(lake):
        check_env(env, skip_render_check=True)
        assert env.spec and isinstance(gymnasium.make(env.spec), Shielded)


def test_an_unsafe_action_is_masked_and_replaced_or_refused(cliff: Plan) -> None:
    env = on_cliff(cliff)
    _, info = env.reset(seed=0)
    assert env.action_masks().dtype == np.bool_
    assert env.action_masks().tolist() == info["action_mask"].tolist() == [True, False, True, True]
    assert env.action_space.sample(mask=info["action_mask"]) != RIGHT
    cell, _, _, _, info = env.step(np.int64(RIGHT))
    assert (cell, info["shielded"], info["action"]) == (24, True, UP)
    assert env.step(np.array(RIGHT))[4]["shielded"] is False
    assert env.position == {"Ground": "ON", "Ground.x": 1, "Ground.y": 2}

    strict = on_cliff(cliff, on_unsafe="raise")
    strict.reset()
    with pytest.raises(asimovian.UnsafeActionError, match="`Walker.right` is not safe"):
        strict.step(RIGHT)
    assert strict.step(UP)[0] == 24


def test_actions_may_be_in_another_order() -> None:
    plan = asimovian.loads(
        CLIFF.read_text().replace("up, right, down, left", "right, left, up, down")
    )
    env = on_cliff(plan, actions=["up", "right", "down", "left"])
    assert env.reset()[1]["action_mask"].tolist() == [1, 0, 1, 1]
    assert set(wander(env, 2000)[0]) == {-1}


def test_the_shield_follows_the_steps_that_the_plan_keeps() -> None:
    text = CLIFF.read_text().replace("left;\n}", "left;\n    initial state GO { else goto GO; }\n}")
    plan = asimovian.loads(text)
    env = on_cliff(plan)
    env.reset()
    env.step(UP)
    env.step(UP)
    assert env.action_masks().all()
    assert [env.step(move)[4]["action"] for move in (UP, DOWN)] == [UP, DOWN]
    assert plan.learn("Walker: change GO on up & Ground.y == 1 block;")
    assert env.action_masks().tolist() == [False, True, True, True]
    assert env.step(UP)[4]["action"] == RIGHT
    assert plan.undo() and env.action_masks().all()


def test_a_world_that_leaves_the_model_is_named(cliff: Plan) -> None:
    env = on_cliff(cliff)
    env.reset()
    env.step(UP)
    env.step(LEFT)
    env.unwrapped.s = 5  # type: ignore[attr-defined]
    with pytest.raises(
        asimovian.DepartureError, match=r"step 3, .*`Ground.x` is 6, but .* only be 1"
    ):
        env.step(RIGHT)
    with pytest.raises(asimovian.Error, match="lost track .* call `reset`"):
        env.step(RIGHT)
    assert env.reset()[0] == 36 and env.step(UP)[0] == 24


def test_what_does_not_fit_is_named(cliff: Plan, lake: Plan) -> None:
    with pytest.raises(
        asimovian.DepartureError, match="`Ground.x` is from 0 to 11, and cannot be `36`"
    ):
        on_cliff(cliff, observe=lambda cell: {"Ground.x": cell}).reset()
    with pytest.raises(asimovian.MismatchError, match="did you mean `Ground.x`"):
        on_cliff(cliff, observe=lambda _: {"Gruond.x": 0}).reset()
    with pytest.raises(asimovian.LosingError, match="can force a violation of `Unhurt`"):
        on_cliff(cliff, observe=lambda _: {"Ground.x": 4}).reset()
    with pytest.raises(asimovian.MismatchError, match=r"Discrete\(2\), but `Walker` has 4 actions"):
        Shielded(gymnasium.make("CartPole-v1"), cliff, observe=dict)
    with pytest.raises(asimovian.MismatchError, match="needs a Discrete action space"):
        Shielded(gymnasium.make("Pendulum-v1"), cliff, observe=dict)
    with pytest.raises(asimovian.MismatchError, match="no agent `Walker`"):
        on_cliff(lake)
    with pytest.raises(asimovian.Error, match="call `reset`"):
        on_cliff(cliff).step(UP)
    blind = Shielded(on_lake(lake).env, lake, observe=lambda _: {})
    blind.reset()
    with pytest.raises(asimovian.MismatchError, match="from 0 to 3, and cannot be 4"):
        blind.step(4)
    with pytest.raises(asimovian.MismatchError, match="`Ice.y` can be 0 or 1 next"):
        blind.step(0)


def test_a_wrapper_pickles_in_the_middle_of_an_episode() -> None:
    env = on_cliff(
        asimovian.loads(CLIFF.read_text() + "property Back: up & Ground.y == 3 ~> down within 2;")
    )
    env.reset()
    env.step(UP)
    env.step(LEFT)
    for twin in pickle.loads(pickle.dumps(env)), copy.deepcopy(env), env:
        assert twin.action_masks().tolist() == [False, False, True, False]
        assert twin.step(LEFT)[0] == 36


@pytest.mark.parametrize("context", ["spawn", None])
def test_vector_environments_take_it(context: str | None) -> None:
    makers = [partial(on_lake, asimovian.load(LAKE))] * 2
    vector = gymnasium.vector
    envs = (
        vector.AsyncVectorEnv(makers, context=context) if context else vector.SyncVectorEnv(makers)
    )
    envs.reset(seed=0)
    envs.action_space.seed(0)
    replaced = 0
    for _ in range(300):
        _, rewards, terminated, _, infos = envs.step(envs.action_space.sample())
        assert (rewards[terminated] == 1).all() and infos["action_mask"].shape == (2, 4)
        replaced += np.sum(infos.get("shielded", 0))
    envs.close()
    assert replaced > 0


def test_the_example_learns_without_a_fall(tmp_path: Path) -> None:
    example, plot = Path(__file__).parents[1] / "examples" / "q_learning.py", tmp_path / "plot.png"
    command = [sys.executable, str(example), "--episodes", "100", "--plot", str(plot)]
    unshielded, shielded, _ = subprocess.check_output(command, text=True).splitlines()
    assert shielded.startswith("shielded: 0 falls") and not unshielded.startswith("unshielded: 0 ")
    assert plot.read_bytes().startswith(b"\x89PNG")
