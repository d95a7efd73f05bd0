"""Converts arrays, columns and data frames to the few types that the library takes."""
from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Array, Outcome, InputBuffer

# The keys of a summary that say how its table is to be read
COMMENT_KEYS = ["lattice", "spins", "ions", "impurity", "beta", "units", "per", "axis", "site0", "effective_shots"]


def plain_array(thing: Any) -> Array:
    """A C-contiguous array of bytes, int8, int64, float64 or complex128."""
    if isinstance(thing, np.ndarray) and np.any(getattr(thing, "mask", False)):
        raise InputError("the array has masked entries, which would be read like the others; take them out")
    try:
        array = np.asarray(thing)
        if array.dtype.kind == "O":
            array = np.array(array.tolist())
        kind = array.dtype.kind
        if kind in "US":
            return np.asarray(array.astype("S"), order="C")
        if kind == "b" or kind in "iu" and array.itemsize == 1 and array.max(initial=0) < 128:
            return np.asarray(array, order="C").view("i1")
        if kind == "u" and array.max(initial=0) >= 2**63:
            raise ValueError("an integer is too large; give outcomes as rows of bits")
        return np.asarray(array, {"i": "i8", "u": "i8", "f": "f8", "c": "c16"}[kind], order="C")
    except KeyError:
        raise InputError(f"this {type(thing).__name__} is not an array of numbers or of text") from None
    except ValueError as error:
        raise InputError(f"this {type(thing).__name__} cannot be read as an array: {error}") from None


def has_unit(thing: Any) -> bool:
    """Whether it is a quantity with a unit, as in pint or Astropy. Its bare number could be read in a wrong unit."""
    return hasattr(thing, "units") or hasattr(thing, "unit")


def cell_text(cell: Any) -> str:
    """A cell as a file would have it. None, NaN and pandas' missing values become an empty cell."""
    cell = cell.tolist() if hasattr(cell, "tolist") and not has_unit(cell) else cell
    if cell is None or type(cell).__name__ in ("NAType", "NaTType") or isinstance(cell, float) and cell != cell:
        return ""
    if isinstance(cell, (float, Fraction)):
        return repr(float(cell))
    return cell.decode(errors="replace") if isinstance(cell, bytes) else str(
        [int(site) for site in cell] if isinstance(cell, (list, tuple)) else cell)


def column(title: Any, cells: Any) -> tuple[list[str], Array | list[str]]:
    """A column for InputBuffer.columns: numbers as an array, and anything else as a list of strings."""
    if has_unit(cells):
        raise InputError(f"the column {title!r} carries a unit of its own; give plain numbers, and the unit in its "
                         "title, as in 'T [K]'")
    if isinstance(cells, (list, tuple)) and not all(isinstance(cell, (float, int, complex)) for cell in cells):
        return [str(title)], list(map(cell_text, cells))
    array = np.asanyarray(cells)
    if array.ndim != 1:
        raise InputError(f"the column {title!r} must have one axis, not {array.ndim}")
    return [str(title)], plain_array(array) if array.dtype.kind in "biufc" else list(map(cell_text, array))


def summary_comments(summary: Mapping[str, Any]) -> bytes:
    """The comment lines, such as "# units: K", that tell the library how to read a table."""
    return "".join(f"# {key}: {' '.join(str(summary[key]).splitlines())}\n"
                   for key in COMMENT_KEYS if key in summary).encode()


def from_columns(pairs: Iterable[tuple[Any, Any]], text: bytes = b"") -> InputBuffer:
    """A table from pairs of a title and its cells. A single value in place of the cells is repeated in all rows."""
    given = list(pairs)
    indices = [cells.index for _, cells in given if hasattr(cells, "iloc")]
    if not all(index.equals(indices[0]) for index in indices):
        raise InputError("its Series have different indices; align them in a DataFrame")
    rows = next((len(cells) for _, cells in given if is_sequence(cells)), 1)
    return InputBuffer(text, [column(title, cells if is_sequence(cells) else [cells] * rows) for title, cells in given])


def is_sequence(thing: Any) -> bool:
    return isinstance(thing, (list, tuple, range)) or getattr(thing, "ndim", 0) > 0


def is_frame(thing: Any) -> bool:
    """Whether `thing` is a data frame, as of pandas or Polars."""
    return hasattr(thing, "columns") and hasattr(thing, "to_numpy")


def frame_columns(frame: Any, key: str) -> list[tuple[Any, Any]]:
    """A data frame's columns. The index is one too, unless it only numbers the rows.

    An index without a name is titled `key`, or "index" if it holds floats or that title is taken.
    """
    if not hasattr(frame, "iloc"):
        return [(title, frame[title].to_numpy()) for title in frame.columns]
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    index = [(level.name if level.name is not None else "index" if key in frame.columns or level.dtype.kind == "f"
              else key, level.to_numpy()) for level in levels if level.name is not None or level.dtype.kind not in "iu"]
    return index + [(title, cells.to_numpy()) for title, cells in frame.items()]


def frame_comments(frame: Any) -> bytes:
    return summary_comments(getattr(frame, "attrs", {}).get("qis", {}))


def from_outcome(outcome: Outcome, only_terms: bool) -> InputBuffer:
    """An earlier result as an input, like the table that a pipe from that command would carry."""
    if outcome.status == "infeasible" or not outcome.table:
        raise InputError(f"a result whose status is {outcome.status} has no table to go on with")
    if only_terms and "term" in outcome.table:
        return from_columns([("term", outcome.table["term"])], summary_comments(outcome.summary))
    return from_columns(outcome.table.items(), summary_comments(outcome.summary))


def as_file(thing: Any) -> str | InputBuffer | None:
    """A path as a string, or a file's content if given as bytes, as several lines or as an open file. Else None."""
    if hasattr(thing, "read") and not is_frame(thing):
        content = thing.read()
        return InputBuffer(content.encode() if isinstance(content, str) else content)
    if isinstance(thing, bytes):
        return InputBuffer(thing)
    if isinstance(thing, str) and "\n" in thing:
        return InputBuffer(thing.encode())
    return os.fsdecode(thing) if isinstance(thing, (str, os.PathLike)) else None
