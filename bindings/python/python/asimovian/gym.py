"""A plan's shield around a Gymnasium environment. It needs the extra `asimovian[gym]`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, SupportsFloat, TypeVar

import gymnasium
import numpy as np
from numpy.typing import NDArray

from asimovian._wrapping import OnUnsafe, Player, Shielding
from asimovian.edits import Given
from asimovian.errors import MismatchError, UnsafeActionError
from asimovian.plan import Plan
from asimovian.results import JointState

Observation = TypeVar("Observation")


class Shielded(
    Shielding,
    gymnasium.Wrapper[Observation, Any, Observation, Any],
    gymnasium.utils.RecordConstructorArgs,
):
    """Lets only those actions through after which the world cannot force a violation.

    `reset` and `step` put `action_mask` in their `info`: an array of `int8`, as `Discrete.sample`
    takes it. `step` also puts `shielded` there, and `action`, which the environment was given.

    Args:
        env: Its action space is `Discrete`.
        plan: A model of `env`, and what must hold. Several wrappers may share one.
        agent: The one whose actions `env` takes. It may be left out if only one is not `fixed`.
        observe: Gives, for an observation, the values of some variables and the states of some
            agents: enough to tell apart the positions that an action can lead to.
        actions: The agent's actions in the environment's order, if that is not the plan's.
        on_unsafe: Whether to take the first safe action in place of an unsafe one, or to raise
            `UnsafeActionError`.

    Raises:
        MismatchError: The action space does not fit the agent.
    """

    def __init__(
        self,
        env: gymnasium.Env[Observation, Any],
        plan: Plan,
        agent: str | None = None,
        *,
        observe: Callable[[Any], Given],
        actions: Sequence[str] | None = None,
        on_unsafe: OnUnsafe = "replace",
    ) -> None:
        gymnasium.utils.RecordConstructorArgs.__init__(
            self,
            plan=plan,
            agent=agent,
            observe=observe,
            actions=actions,
            on_unsafe=on_unsafe,
            _disable_deepcopy=True,
        )
        gymnasium.Wrapper.__init__(self, env)
        self._hold(plan, observe, on_unsafe)
        self._names = [_only_player(plan) if agent is None else agent]
        self._player = Player(plan, self._names[0], env.action_space, actions)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Reset the environment, and begin an episode where it then is.

        Raises:
            LosingError: The world can force a violation from there.
            DepartureError: A value is outside its variable's range.
        """
        observation, info = self.env.reset(seed=seed, options=options)
        mask = self._player.masks[self._begin(observation)].copy()
        return observation, {**info, "action_mask": mask}

    def step(self, action: Any) -> tuple[Observation, SupportsFloat, bool, bool, dict[str, Any]]:
        """Take `action` if it is safe, and else another.

        Raises:
            DepartureError: The environment did what the plan says it cannot.
            LosingError: No action is safe, as can be after the plan has kept a step.
        """
        episode, player = self._episode, self._player
        try:
            wanted = player.in_plan[action]
        except (KeyError, TypeError):
            wanted = player.number(action)
        taken = episode.correct_one(wanted)
        shielded = taken != wanted
        if shielded and self._raises:
            raise UnsafeActionError(
                f"`{player.name}.{player.actions[wanted]}` is not safe in {episode.state()}"
            )
        action = player.in_env[taken]
        try:
            observation, reward, terminated, truncated, info = self.env.step(action)
            safe = episode.advance_one(taken, self._observe(observation))
        except BaseException:
            self._lose_track()
            raise
        info["action_mask"] = player.masks[safe].copy()
        info["shielded"] = shielded
        info["action"] = action
        return observation, reward, terminated, truncated, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Whether each action is safe now, as sb3-contrib's `MaskablePPO` asks."""
        return self._player.masks[self._episode.mask()].astype(np.bool_)

    @property
    def position(self) -> JointState:
        """The joint state that the plan takes the environment to be in."""
        return self._episode.state()


def _only_player(plan: Plan) -> str:
    players = [agent.name for agent in plan.agents if agent.actions and not agent.fixed]
    if len(players) != 1:
        raise MismatchError(
            f"{len(players)} agents act and are not fixed, so say which with `agent=`"
        )
    return players[0]
