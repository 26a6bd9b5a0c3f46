"""How a new version of a plan compares with the old, and what a log shows of a real run."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from asimovian.errors import Diagnostic
from asimovian.results import Trace

if TYPE_CHECKING:
    from asimovian import _native


class Comparison(NamedTuple):
    """One property of the old plan, as that states it."""

    name: str
    old: Literal["holds", "violated"]
    new: Literal["holds", "violated", "unknown"]
    """Unknown if it reads an agent or a variable that the new plan lacks."""
    counterexample: Trace | None
    """A run of the new plan."""


@dataclass(frozen=True)
class Diff:
    """It is true if it is `ok`, and `str` gives it as `asimovian diff` prints it."""

    ok: bool
    """Whether what held still does, the new plan's own hold, and no `fixed` agent changed."""
    properties: list[Comparison]
    changes: list[str]
    """Each difference in a phrase, such as `changed state ASKING of Assistant`."""
    only_old: Trace | None = field(repr=False)
    """A shortest run that only the old plan has, if such a one tells them apart soonest."""
    only_new: Trace | None = field(repr=False)
    diagnostics: list[Diagnostic] = field(repr=False)
    """Why it is not `ok`, and what else a reviewer should see."""
    _text: str = field(repr=False)

    @staticmethod
    def _of(found: _native._Diff) -> Diff:
        ok, properties, changes, (only_old, only_new), diagnostics, text = found
        compared = [Comparison(name, old, new, Trace._of(it)) for name, old, new, it in properties]
        told = [Diagnostic(*fields) for fields in diagnostics]
        return Diff(ok, compared, changes, Trace._of(only_old), Trace._of(only_new), told, text)

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        return self._text


class Departure(NamedTuple):
    """The first step that no run of the plan fits."""

    line: int
    """From 1. For a step that was observed, its number."""
    why: str
    """The rule that blocks it, and what was possible."""


class Finding(NamedTuple):
    """What a log shows of one property."""

    name: str
    verdict: Literal["kept", "pending", "violated", "unknown"]
    line: int | None
    """The line that violated it, or from which it has been pending."""


class Monitor:
    """Follows every run that fits a log, from an initial state on. `Plan.monitor` makes one.

    Each call that takes steps returns `ok`. A value that the plan lacks raises `LogError`, and
    the steps before it stay taken.
    """

    def __init__(self, native: _native.Monitor, agents: frozenset[str]) -> None:
        self._native, self._agents = native, agents

    def observe(self, step: Mapping[str, Any]) -> bool:
        """Take one step, given as a line of a log in JSON would be."""
        cells = self._columns(step)
        return self._native.observe([(key, str(it)) for key, it in cells if it is not None])

    def read(self, path: str | os.PathLike[str]) -> bool:
        """Take each step of a file in JSON Lines, CSV or TSV."""
        return self._native.read(path)

    def reads(self, log: str | bytes) -> bool:
        """Take each step of such a file's text or bytes."""
        return self._native.reads(log.encode() if isinstance(log, str) else log)

    @property
    def ok(self) -> bool:
        """Whether the steps so far are known to fit the plan and to violate no property."""
        return self._native.is_ok()

    @property
    def steps(self) -> int:
        """How many steps have been taken."""
        return self._native.steps()

    @property
    def departure(self) -> Departure | None:
        """Past it, the properties are judged by what the steps themselves say."""
        found = self._native.departure()
        return Departure(*found) if found else None

    @property
    def findings(self) -> list[Finding]:
        """One for each property that a single run can break."""
        return [Finding(*fields) for fields in self._native.findings()]

    @property
    def ignored(self) -> list[str]:
        """The keys and columns that named nothing in the plan."""
        return self._native.ignored()

    def _columns(self, step: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
        for key, value in step.items():
            if key == "action" and isinstance(value, Mapping):
                yield from value.items()
            elif key == "state" and isinstance(value, Mapping):
                for name, own in value.items():
                    is_variable = "." in name and name not in self._agents
                    yield name if is_variable else f"{name} is", own
            else:
                yield key, value
