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


Parcel = InputBuffer  # release 1.1.0 called this class Parcel. The alias lets the Results that it pickled be loaded


@dataclass
class Request:
    """A command line, and the inputs in memory that it names."""
    operands: list[str] = field(default_factory=list)
    options: dict[str, str | bool] = field(default_factory=dict)
    # By the names that stand for them on the command line.
    buffers: dict[str, InputBuffer] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    site_labels: list[Hashable] | None = None  # the user's label of each site, if the labels were not site numbers
    export: str | None = None  # a table of qis export, to return in place of the command's own

    def for_other_ranks(self) -> Request:
        """A copy to broadcast to the other MPI ranks. It drops all inputs but the lattice, which every rank's result
        holds.
        """
        lattice = {name: buffer for name, buffer in self.buffers.items() if name == self.options.get("lattice")}
        return replace(self, buffers=lattice)


@dataclass
class Outcome:
    """Everything that a command has returned. A Result wraps it."""
    status: str
    summary: dict[str, Any]
    table: dict[str, Array]
    arrays: dict[str, Any]  # the contents of the run file, by their paths
    warnings: list[str]
    site_labels: list[Hashable] | None = None
    lattice: InputBuffer | None = None  # a lattice that was given in memory, for later calls that take this result
