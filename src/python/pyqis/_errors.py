"""The exceptions and the warning category of pyqis."""
from __future__ import annotations

from typing import Any


class InputError(ValueError):
    """Bad usage or input, for which the program would exit with the code 2."""


class QisError(RuntimeError):
    """A failure of I/O, memory or numerics. If only the saving has failed, `result` still has the Result."""
    result: Any = None


class QisWarning(UserWarning):
    """A warning that the program would print to standard error."""
