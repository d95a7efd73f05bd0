"""Shows a call's warnings, and a line of progress in a terminal or a notebook."""
from __future__ import annotations

import sys
import time
import warnings
from collections.abc import Callable
from typing import Any, Union

from .._errors import QisWarning

ProgressOption = Union[bool, Callable[[str], object], None]


def notebook() -> Any:
    """The module IPython if this process is a notebook's kernel, else None."""
    ipython = sys.modules.get("IPython")
    return ipython if ipython and hasattr(ipython.get_ipython(), "kernel") else None


class Progress:
    """Shows the progress line and the warnings of one call. The line appears only after 0.3 s, so that a quick call
    shows nothing, and is erased at the end.
    """

    def __init__(self, option: ProgressOption) -> None:
        self.option = option
        self.began = time.monotonic()
        self.due = self.began + 0.3  # the earliest time at which a line may be shown
        self.is_on_screen = False
        self.cell: Any = None  # the notebook's output area that shows the line
        self.warned = 0  # the number of warnings issued so far

    def show(self, line: str) -> None:
        now = time.monotonic()
        if callable(self.option):
            self.option(line)
        elif now < self.due or not (self.option or self.option is None):
            return
        elif self.cell:
            self.cell.update({"text/plain": f"qis: {line}"}, raw=True)
        elif notebook():
            self.cell = notebook().display.display({"text/plain": f"qis: {line}"}, raw=True, display_id=True)
        elif sys.stderr and sys.stderr.isatty():
            self.is_on_screen = True
            print(f"\rqis: {line}\033[K", end="", file=sys.stderr, flush=True)
        elif self.option:  # a log file, which gets lines at growing intervals
            self.due = now + min(3 + (now - self.began) / 10, 300)
            print(f"qis: {line}", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.cell:
            self.cell.update({"text/plain": ""}, raw=True)
        if self.is_on_screen:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
        self.is_on_screen = False

    def warn(self, lines: list[str]) -> None:
        """Takes all warnings so far, and issues the new ones. They point at the user's line that called pyqis."""
        level, frame = 1, sys._getframe()
        while frame.f_back and frame.f_globals.get("__name__", "").startswith("pyqis."):
            level, frame = level + 1, frame.f_back
        for line in lines[self.warned:]:
            self.clear()
            self.warned += 1
            warnings.warn(line, QisWarning, stacklevel=level)
