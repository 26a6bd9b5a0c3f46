"""A plan's shield around a PettingZoo `ParallelEnv`. It needs the extra `asimovian[pettingzoo]`."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from pettingzoo import ParallelEnv
from pettingzoo.utils.wrappers import BaseParallelWrapper

from asimovian._native import Episode
from asimovian._wrapping import NoEpisode, OnUnsafe, Player, Shielding
from asimovian.edits import Given
from asimovian.errors import MismatchError, UnsafeActionError
from asimovian.plan import Plan
from asimovian.results import JointState

_ByAgent: TypeAlias = dict[Any, Any]


class Shielded(Shielding, BaseParallelWrapper[Any, Any, Any]):
    """Lets only those joint choices through after which the world cannot force a violation.

    The `info` of each player gets `action_mask`, and after a step `shielded` and `action`. Actions
    that the masks allow can be unsafe together, so `step` judges the whole choice, and changes the
    actions of as few players as it can.

    Args:
        env: The action spaces of the players are `Discrete`, and each acts until the episode ends.
        plan: A model of `env`, and what must hold.
        agents: For each player, its name in `env` and in the plan. By default they are all of
            `possible_agents`, under the same names. The others are part of the world.
        observe: Gives, for the dictionary of observations, the values of some variables and the
            states of some agents: enough to tell apart the positions that a choice can lead to.
        actions: For some players, by their names in `env`, their actions in its order.
        on_unsafe: Whether to take the nearest safe choice in place of an unsafe one, or to raise
            `UnsafeActionError`.

    Raises:
        MismatchError: A name or an action space does not fit.
    """

    def __init__(
        self,
        env: ParallelEnv[Any, Any, Any],
        plan: Plan,
        agents: Mapping[Any, str] | None = None,
        *,
        observe: Callable[[_ByAgent], Given],
        actions: Mapping[Any, Sequence[str]] | None = None,
        on_unsafe: OnUnsafe = "replace",
    ) -> None:
        if not isinstance(env, ParallelEnv):
            raise TypeError(f"`env` is a ParallelEnv, such as `parallel_env()` makes, not {env!r}")
        BaseParallelWrapper.__init__(self, env)
        self._hold(plan, observe, on_unsafe)
        agents = {it: str(it) for it in env.possible_agents} if agents is None else agents
        actions = actions or {}
        for agent in (*agents, *actions):
            if agent not in env.possible_agents or agent not in agents:
                raise MismatchError(f"{agent!r} is not a player among {env.possible_agents}")
        if not agents or len(set(agents.values())) < len(agents):
            raise MismatchError("`agents` must give each player an agent of the plan to itself")
        players = {
            agent: Player(plan, name, env.action_space(agent), actions.get(agent))
            for agent, name in agents.items()
        }
        self._players = dict(sorted(players.items(), key=lambda item: item[1].place))
        self._names = [player.name for player in self._players.values()]

    def reset(
        self, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[_ByAgent, _ByAgent]:
        """Reset the environment, and begin an episode where it then is.

        Raises:
            LosingError: The world can force a violation from there.
            DepartureError: A value is outside its variable's range.
        """
        observations, infos = self.env.reset(seed=seed, options=options)
        self._episode = NoEpisode("the last episode could not begin")
        self._episode = Episode(self.plan._session, self._names, self._observe(observations))
        masks = self._masks(self._episode.mask())
        more = {it: {**infos.get(it, {}), "action_mask": mask} for it, mask in masks.items()}
        return observations, {**infos, **more}

    def step(self, actions: _ByAgent) -> tuple[_ByAgent, _ByAgent, _ByAgent, _ByAgent, _ByAgent]:
        """Take `actions` if they are safe together, and else the nearest that are.

        Raises:
            DepartureError: The environment did what the plan says it cannot.
            LosingError: No choice is safe, as can be after the plan has kept a step.
        """
        episode, players = self._episode, self._players
        if missing := [agent for agent in players if agent not in actions]:
            raise MismatchError(
                f"every player acts at every step, and {missing[0]!r} has no action"
            )
        wanted = [player.number(actions[agent]) for agent, player in players.items()]
        taken = episode.correct(wanted)
        if taken != wanted and self._raises:
            named = zip(players.values(), wanted, strict=True)
            choice = " & ".join(f"{it.name}.{it.actions[number]}" for it, number in named)
            raise UnsafeActionError(f"`{choice}` is not safe in {episode.state()}")
        given = {it: players[it].in_env[own] for it, own in zip(players, taken, strict=True)}
        try:
            observations, rewards, terminations, truncations, infos = self.env.step(actions | given)
            masks = self._masks(episode.advance(taken, self._observe(observations)))
        except BaseException:
            self._lose_track()
            raise
        more = {
            it: {
                **infos.get(it, {}),
                "action_mask": masks[it],
                "shielded": a != b,
                "action": given[it],
            }
            for it, a, b in zip(players, wanted, taken, strict=True)
        }
        return observations, rewards, terminations, truncations, {**infos, **more}

    def action_masks(self) -> dict[Any, NDArray[np.bool_]]:
        """For each player, whether each of its actions is part of some safe choice now."""
        return {it: mask.astype(np.bool_) for it, mask in self._masks(self._episode.mask()).items()}

    @property
    def position(self) -> JointState:
        """The joint state that the plan takes the environment to be in."""
        return self._episode.state()

    def _masks(self, safe: bytes) -> dict[Any, NDArray[np.int8]]:
        masks, end = {}, 0
        for agent, player in self._players.items():
            start, end = end, end + len(player.actions)
            masks[agent] = player.masks[safe[start:end]].copy()
        return masks
