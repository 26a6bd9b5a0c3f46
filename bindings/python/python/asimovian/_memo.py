"""The positions and moves that one player has met, so that to meet one again needs no native call.

A step of a small environment takes some microseconds, and so would the two calls that shield it.
"""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from asimovian._native import Episode
from asimovian._wrapping import NoEpisode, Player
from asimovian.edits import Given

Successors: TypeAlias = dict[tuple[Any, ...], "Position"]
"""By the items that were observed."""

Move: TypeAlias = tuple[int, bool, int, Successors]
"""The action that the environment is given, whether that is another, and its number in the plan."""

_MOST_POSITIONS = 20_000


class Position:
    """An episode that stays where it is, and what each action of the environment comes to there."""

    __slots__ = ("episode", "mask", "moves")

    def __init__(self, episode: Episode | NoEpisode, mask: NDArray[np.int8]) -> None:
        self.episode, self.mask = episode, mask
        self.moves: dict[Any, Move] = {}


class Memo:
    """It holds for the plan as it is at `version`."""

    __slots__ = ("_player", "_positions", "starts", "version")

    def __init__(self, player: Player, version: int) -> None:
        self._player, self.version = player, version
        self._positions: dict[tuple[int, ...], Position] = {}
        self.starts: Successors = {}

    def position(self, episode: Episode) -> Position:
        key = tuple(episode.snapshot()[1:])
        if key not in self._positions:
            self._positions[key] = Position(episode, self._player.masks[episode.mask()])
            if len(self._positions) > _MOST_POSITIONS:
                self.version = -1
        return self._positions[key]

    def successor(
        self, known: Successors, observed: Given, make: Callable[[], Episode]
    ) -> Position:
        """The position that `known` has for `observed`, or else that of a new episode."""
        key = None
        # What cannot be a key is left for the native side to take or to refuse.
        with contextlib.suppress(TypeError, AttributeError):
            items = tuple(observed.items())
            if items in known:
                return known[items]
            key = items
        position = self.position(make())
        return position if key is None else known.setdefault(key, position)
