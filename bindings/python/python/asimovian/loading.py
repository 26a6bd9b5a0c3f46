"""From a file or a text to a verified plan."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from asimovian._source import Source, limits
from asimovian.plan import Plan

_MOST_BYTES = 1 << 27
"""Past the limit on a plan, so that an endless stream is refused like a large file."""


def load(
    path: str | os.PathLike[str],
    *,
    constants: Mapping[str, int] | None = None,
    reverify: Literal["incremental", "total"] = "incremental",
    engine: Literal["auto", "explicit", "symbolic"] = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
) -> Plan:
    """Verify the plan in a file, and judge its steps. The options are those of `loads`."""
    with Path(path).open("rb") as file:
        content = file.read(_MOST_BYTES)
    return loads(
        content,
        name=os.fspath(path).encode(errors="replace").decode(),
        constants=constants,
        reverify=reverify,
        engine=engine,
        timeout=timeout,
        max_memory=max_memory,
    )


def loads(
    text: str | bytes,
    *,
    name: str = "<plan>",
    constants: Mapping[str, int] | None = None,
    reverify: Literal["incremental", "total"] = "incremental",
    engine: Literal["auto", "explicit", "symbolic"] = "auto",
    timeout: float | None = None,
    max_memory: int | None = None,
) -> Plan:
    """Verify the plan in `text`, and judge its steps.

    A plan that violates a property loads all the same: ask `Plan.holds`.

    Args:
        text: The plan, or the bytes of a file in any encoding that the command line reads.
        name: What diagnostics call it. Included files are found beside this path.
        constants: Other values for integer constants, as `--const` gives them.
        reverify: Whether a step mends the proofs, or has them found again.
        engine: How joint states are held. All engines give the same verdicts.
        timeout: Seconds for the load, and then for each call, until `Plan.set_limits`.
        max_memory: Bytes for proofs and shields. By default, most of what is free.

    Raises:
        InvalidError: The text has errors.
        StoppedError: A limit was passed.
    """
    if not isinstance(text, str | bytes):
        raise TypeError(f"`loads` takes a plan's text, not {text!r}; `load` takes a path")
    content = text.encode() if isinstance(text, str) else text
    source = Source(name, content, list((constants or {}).items()), reverify, engine)
    return Plan._load(source, limits(timeout, max_memory))
