"""The data that go to the library and come back, in plain Python and NumPy."""
from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass
class InputBuffer:
    """An input in memory, in place of a file: either `array`, or the bytes `text` and then any `columns`."""
    text: bytes = b""
    columns: list[tuple[list[str], Any]] = field(default_factory=list)  # pairs of titles and their cells
    array: Array | None = None
    sites: int = 0  # the number of qubits that an operator declares, or 0


Parcel = InputBuffer  # the name under which a Result that release 1.1.0 has pickled holds its lattice


@dataclass
class Request:
    """A command line, and the inputs in memory that it names."""
    operands: list[str] = field(default_factory=list)
    options: dict[str, str | bool] = field(default_factory=dict)
    buffers: dict[str, InputBuffer] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    site_labels: list[Hashable] | None = None
    export: str | None = None  # a table of qis export, to return in place of the command's own

    def for_other_ranks(self) -> Request:
        """A copy to broadcast. Of the inputs it keeps only the lattice, which every rank's result holds."""
        lattice = {name: buffer for name, buffer in self.buffers.items() if name == self.options.get("lattice")}
        return replace(self, buffers=lattice)


@dataclass
class Outcome:
    """Everything that a command has returned. A Result wraps it."""
    status: str
    summary: dict[str, Any]
    table: dict[str, Array]
    arrays: dict[str, Any]
    warnings: list[str]
    site_labels: list[Hashable] | None = None
    lattice: InputBuffer | None = None  # a lattice that was given in memory, for later calls that take this result
