"""A plan's shield around a Gymnasium environment. It needs the extra `asimovian[gym]`."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, SupportsFloat, TypeVar

import gymnasium
import numpy as np
from numpy.typing import NDArray

from asimovian._memo import Memo, Move, Position
from asimovian._native import Episode
from asimovian._wrapping import NoEpisode, OnUnsafe, Player, Shielding
from asimovian.edits import Given
from asimovian.errors import Error, MismatchError, UnsafeActionError
from asimovian.plan import Plan
from asimovian.results import JointState

Observation = TypeVar("Observation")
_NO_MASK = np.zeros(0, np.int8)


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
        self._memo, self._steps = Memo(self._player, -1), 0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Reset the environment, and begin an episode where it then is.

        Raises:
            LosingError: The world can force a violation from there.
            DepartureError: A value is outside its variable's range.
        """
        observation, info = self.env.reset(seed=seed, options=options)
        self._episode, self._steps = NoEpisode("the last episode could not begin"), 0
        self._catch_up()
        observed = self._observe(observation)
        self._at = self._memo.successor(
            self._memo.starts, observed, lambda: Episode(self.plan._session, self._names, observed)
        )
        return observation, {**info, "action_mask": self._at.mask.copy()}

    def step(self, action: Any) -> tuple[Observation, SupportsFloat, bool, bool, dict[str, Any]]:
        """Take `action` if it is safe, and else another.

        Raises:
            DepartureError: The environment did what the plan says it cannot.
            LosingError: No action is safe, as can be after the plan has kept a step.
        """
        if self._memo.version != self.plan._session.version():
            self._catch_up()
        try:
            given, shielded, taken, successors = self._at.moves[action]
        except (KeyError, TypeError):
            given, shielded, taken, successors = self._move(action)
        try:
            observation, reward, terminated, truncated, info = self.env.step(given)
            observed = self._observe(observation)
            try:
                at = successors[tuple(observed.items())]
            except (KeyError, TypeError, AttributeError):
                at = self._memo.successor(
                    successors, observed, partial(self._after, taken, observed)
                )
        except BaseException:
            self._lose_track()
            raise
        self._at = at
        self._steps += 1
        info["action_mask"] = at.mask.copy()
        info["shielded"] = shielded
        info["action"] = given
        return observation, reward, terminated, truncated, info

    def action_masks(self) -> NDArray[np.bool_]:
        """Whether each action is safe now, as sb3-contrib's `MaskablePPO` asks."""
        return self._player.masks[self._episode.mask()].astype(np.bool_)

    @property
    def position(self) -> JointState:
        """The joint state that the plan takes the environment to be in."""
        return self._episode.state()

    def __getstate__(self) -> dict[str, Any]:
        state = super().__getstate__()
        del state["_at"], state["_memo"]
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._memo = Memo(self._player, -1)

    @property
    def _episode(self) -> Episode | NoEpisode:
        return self._at.episode

    @_episode.setter
    def _episode(self, episode: Episode | NoEpisode) -> None:
        self._at = Position(episode, _NO_MASK)

    def _catch_up(self) -> None:
        """Forgets what was remembered, if the plan may have changed."""
        version, episode = self.plan._session.version(), self._episode
        if version != self._memo.version:
            memo = Memo(self._player, version)
            if isinstance(episode, Episode):
                self._at = memo.position(episode)
            self._memo = memo

    def _move(self, action: Any) -> Move:
        player, moves = self._player, self._at.moves
        wanted = player.number(action)
        if player.in_env[wanted] not in moves:
            (taken,) = self._episode.correct([wanted])
            if taken != wanted and self._raises:
                raise UnsafeActionError(
                    f"`{player.name}.{player.actions[wanted]}` is not safe in {self.position}"
                )
            moves[player.in_env[wanted]] = player.in_env[taken], taken != wanted, taken, {}
        return moves[player.in_env[wanted]]

    def _after(self, taken: int, observed: Given) -> Episode:
        episode: Episode = self._episode.copy()
        with contextlib.suppress(Error):
            episode.advance([taken], observed)
            return episode
        # A position's episode counts the steps of the first that came there. The error needs ours.
        snapshot = [self._steps, *self._episode.snapshot()[1:]]
        episode = Episode.resume(self.plan._session, self._names, snapshot)
        episode.advance([taken], observed)
        return episode


def _only_player(plan: Plan) -> str:
    players = [agent.name for agent in plan.agents if agent.actions and not agent.fixed]
    if len(players) != 1:
        raise MismatchError(
            f"{len(players)} agents act and are not fixed, so say which with `agent=`"
        )
    return players[0]
