"""What the wrappers for Gymnasium and PettingZoo share."""

from __future__ import annotations

import copy
import operator
import pickle
from collections.abc import Callable, Iterable, Sequence
from typing import Any, Literal, TypeAlias

import cloudpickle
import numpy as np
from gymnasium import Space
from gymnasium.spaces import Discrete
from numpy.typing import NDArray

from asimovian._native import Episode
from asimovian.errors import Error, MismatchError
from asimovian.plan import Plan

OnUnsafe: TypeAlias = Literal["replace", "raise"]


class Player:
    """An agent of the plan, and how an environment numbers its actions."""

    def __init__(
        self, plan: Plan, name: str, space: Space[Any], actions: Sequence[str] | None
    ) -> None:
        acting = {agent.name: agent.actions for agent in plan.agents if agent.actions}
        if name not in acting:
            raise MismatchError(f"no agent `{name}` acts in the plan; these do: {_some(acting)}")
        self.name, self.actions = name, acting[name]
        self.place = list(acting).index(name)
        order = self.actions if actions is None else list(actions)
        if not isinstance(space, Discrete):
            raise MismatchError(f"`{name}` needs a Discrete action space, and has {space}")
        if sorted(order) != sorted(self.actions):
            raise MismatchError(
                f"`actions` must name each action of `{name}` once: {_some(self.actions)}"
            )
        if space.n != len(order):
            raise MismatchError(
                f"the action space is {space}, but `{name}` has {len(order)} actions: {_some(order)}"
            )
        self._order = [self.actions.index(action) for action in order]
        self.in_plan = dict(enumerate(self._order, int(space.start)))
        """The plan's number for each action of the environment."""
        self.in_env = sorted(self.in_plan, key=self.in_plan.__getitem__)
        """The environment's action for each of the plan's numbers."""
        self.masks = _Masks(self._order)

    def number(self, action: Any) -> int:
        """As `in_plan`, for an array with no dimensions too, and with a message."""
        try:
            return self.in_plan[operator.index(action)]
        except (KeyError, TypeError):
            ends = f"from {min(self.in_plan)} to {max(self.in_plan)}"
            raise MismatchError(
                f"an action of `{self.name}` is an integer {ends}, and cannot be {action!r}"
            ) from None

    def __deepcopy__(self, memo: dict[int, Any]) -> Player:
        return self


class _Masks(dict[bytes, NDArray[np.int8]]):
    """Masks in the environment's order, by the plan's. Copying one is faster than making it."""

    _MOST = 4096

    def __init__(self, order: list[int]) -> None:
        self._order = order

    def __missing__(self, safe: bytes) -> NDArray[np.int8]:
        mask = np.frombuffer(safe, np.int8)[self._order]
        return self.setdefault(safe, mask) if len(self) < self._MOST else mask


class NoEpisode:
    """Stands in an episode's place, and says why there is none."""

    def __init__(self, why: str = "there is no episode yet") -> None:
        self.why = why

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "why":
            raise AttributeError(name)
        raise Error(f"{self.why}; call `reset`")


class Shielding:
    """The part of a wrapper that holds a plan and an episode, and pickles them."""

    plan: Plan
    """A step that this plan keeps takes effect at once."""
    _episode: Episode | NoEpisode
    _names: list[str]
    _observe: Callable[[Any], Any]

    def _hold(self, plan: Plan, observe: Callable[[Any], Any], on_unsafe: OnUnsafe) -> None:
        if not isinstance(plan, Plan):
            raise TypeError(f"`plan` is what `asimovian.load` returns, not {plan!r}")
        if not callable(observe):
            raise TypeError(f"`observe` is a function of an observation, not {observe!r}")
        if on_unsafe not in ("replace", "raise"):
            raise ValueError(f"`on_unsafe` is 'replace' or 'raise', not {on_unsafe!r}")
        self.plan, self._observe, self._raises = plan, observe, on_unsafe == "raise"
        self._episode = NoEpisode()

    def _lose_track(self) -> None:
        self._episode = NoEpisode("the shield has lost track of the environment")

    def __getstate__(self) -> dict[str, Any]:
        state = dict(vars(self))
        episode = self._episode
        state["_episode"] = episode.snapshot() if isinstance(episode, Episode) else episode
        # Gymnasium records the arguments of a wrapper, to make it again from a spec.
        for name in ("_observe", "_saved_kwargs"):
            if name in state:
                state[name] = _ByValue(state[name])
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        episode = state.pop("_episode")
        vars(self).update(
            (name, it.value if isinstance(it, _ByValue) else it) for name, it in state.items()
        )
        if isinstance(episode, list):
            episode = Episode.resume(self.plan._session, self._names, episode)
        self._episode = episode


class _ByValue:
    """Lets the standard `pickle` take a lambda."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __reduce__(self) -> tuple[Any, ...]:
        return pickle.loads, (cloudpickle.dumps(self.value),)

    def __deepcopy__(self, memo: dict[int, Any]) -> _ByValue:
        return _ByValue(copy.deepcopy(self.value, memo))


def _some(names: Iterable[str]) -> str:
    first = list(names)
    return ", ".join(first[:8] + ["…"] * (len(first) > 8))
