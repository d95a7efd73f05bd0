"""Runs one command, from Python's arguments to its Outcome. The public functions and Result's methods call it."""
from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ._inputs.request import Operand, make_request
from ._native.call import call
from ._types import Outcome


def run_command(command: str, operands: list[Operand], options: Mapping[str, Any]) -> tuple[Outcome, Exception | None]:
    """Runs a command, and returns its outcome and its error or None. Bad arguments raise an exception, but an error
    during the computation is returned, so that the caller still gets the results so far.
    """
    rest = dict(options)
    comm, progress, site_order = (rest.pop(name, None) for name in ["comm", "progress", "site_order"])
    return call(command, lambda: make_request(command, operands, rest, site_order), comm,
                False if rest.pop("quiet", False) else progress,
                rest.get("output") is not None or command in ("resume", "show"))
