"""What can go wrong. A refused step is no error, but the outcome of a `Judgement`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning about a text. `str` gives it as the command line shows it."""

    code: str
    """The stable name of its kind, such as `unknown-state`."""
    message: str
    line: int | None
    """From 1, unless the whole text is at fault."""
    column: int | None
    rendered: str = field(repr=False)

    def __str__(self) -> str:
        return self.rendered


class Error(Exception):
    """A call did nothing: the plan and any live run are as they were."""


class InvalidError(Error, ValueError):
    """The text of a plan or a step has errors. The message shows each in its source."""

    diagnostics: tuple[Diagnostic, ...] = ()

    @classmethod
    def _of(cls, faults: Iterable[tuple[str, str, int | None, int | None, str]]) -> InvalidError:
        diagnostics = tuple(Diagnostic(*fault) for fault in faults)
        error = cls("\n\n".join(map(str, diagnostics)))
        error.diagnostics = diagnostics
        return error


class MismatchError(Error, ValueError):
    """A name, a value, an edit or an action space does not fit the plan."""


class LogError(Error, ValueError):
    """A log cannot be read, or has a value that the plan lacks. The message names the line."""


class TooLargeError(Error):
    """A guard, a table, a list or a shield would pass the limit on its size."""


class StoppedError(Error):
    """There is no verdict, since the call was cancelled or ran into a limit."""


class OutOfTimeError(StoppedError, TimeoutError):
    """The call took longer than its `timeout`."""


class OutOfMemoryError(StoppedError, MemoryError):
    """Going on would have taken more than `max_memory`."""


class LosingError(Error):
    """No choice is safe. The message shows how the world can force a violation."""


class UnsafeActionError(Error, ValueError):
    """A wrapper that is told to raise was given an unsafe action. The environment has not moved."""


class DepartureError(Error, ValueError):
    """The world did what the plan says it cannot, so no guarantee holds from there on."""
