"""Verify agents' plans once, then admit or refuse each learning step exactly.

>>> plan = loads('''
...     agent Oven { actions bake, burn; initial state HOT { allow bake; else goto HOT; } }
...     property Edible: never burn;
... ''')
>>> judgement = plan.learn("Oven: add HOT -> HOT on burn;")
>>> judgement.outcome, judgement.violated
('refused', 'Edible')

`asimovian.gym` and `asimovian.pettingzoo` put a plan's shield around an environment.
"""

from asimovian._native import VERSION as _VERSION
from asimovian.edits import Edit, Guard
from asimovian.errors import (
    DepartureError,
    Diagnostic,
    Error,
    InvalidError,
    LogError,
    LosingError,
    MismatchError,
    OutOfMemoryError,
    OutOfTimeError,
    StoppedError,
    TooLargeError,
    UnsafeActionError,
)
from asimovian.loading import load, loads
from asimovian.plan import Plan
from asimovian.results import Agent, Judgement, Moment, Property, Shield, Trace, Variable, WaysOut
from asimovian.revisions import Comparison, Departure, Diff, Finding, Monitor

__version__ = _VERSION
__all__ = [
    "Agent",
    "Comparison",
    "Departure",
    "DepartureError",
    "Diagnostic",
    "Diff",
    "Edit",
    "Error",
    "Finding",
    "Guard",
    "InvalidError",
    "Judgement",
    "LogError",
    "LosingError",
    "MismatchError",
    "Moment",
    "Monitor",
    "OutOfMemoryError",
    "OutOfTimeError",
    "Plan",
    "Property",
    "Shield",
    "StoppedError",
    "TooLargeError",
    "Trace",
    "UnsafeActionError",
    "Variable",
    "WaysOut",
    "load",
    "loads",
]
