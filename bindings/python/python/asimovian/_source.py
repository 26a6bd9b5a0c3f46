"""All that it takes to load a plan again, in any process."""

from __future__ import annotations

import operator
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import TYPE_CHECKING

from asimovian._native import Session

if TYPE_CHECKING:
    from asimovian._native import _Judged, _Limits


@dataclass(frozen=True)
class Source:
    name: str
    content: bytes
    constants: list[tuple[str, int]]
    reverify: str
    engine: str
    includes: dict[str, bytes] = field(default_factory=dict)

    def load(self, limits: _Limits) -> tuple[Session, list[_Judged], Source]:
        """The session, the judgements of its file's steps, and this with what that includes."""
        _require("reverify", self.reverify, "incremental", "total")
        _require("engine", self.engine, "auto", "explicit", "symbolic")
        session, steps, includes = Session.load(
            (self.name, self.content, self.includes),
            self.constants,
            (self.reverify == "total", self.engine),
            limits,
        )
        return session, steps, replace(self, includes=includes)


def limits(timeout: float | None, max_memory: int | None) -> _Limits:
    if timeout is not None and not timeout >= 0:
        raise ValueError(f"`timeout` is a number of seconds, and cannot be {timeout}")
    if max_memory is not None and operator.index(max_memory) < 0:
        raise ValueError(f"`max_memory` is a number of bytes, and cannot be {max_memory}")
    is_endless = timeout is None or timeout >= timedelta.max.total_seconds()
    return None if is_endless else timedelta(seconds=float(timeout or 0)), max_memory


def _require(option: str, value: str, *known: str) -> None:
    if value not in known:
        raise ValueError(f"`{option}` is one of {', '.join(map(repr, known))}, not {value!r}")
