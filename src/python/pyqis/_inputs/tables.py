"""Converts tables of terms, curves, measurement plans and covariances to inputs of the library.

Each reader adds the labels of its sites to `sites`. It returns a PendingInput: a function that makes the buffer once
all labels have their numbers.
"""
from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import InputBuffer
from .columns import frame_columns, frame_comments, from_columns, is_frame, is_sequence, plain_array
from .operators import Operator, is_from_quantum_library, product_text, read_operator, read_term
from .sites import Sites

PendingInput = Callable[[], InputBuffer]
Columns = list[tuple[Any, Any]]


def ready(buffer: InputBuffer) -> PendingInput:
    """Wraps a finished buffer as a PendingInput, for an input that does not depend on the numbering of the sites."""
    return lambda: buffer


def cannot_read(thing: Any, what: str) -> InputError:
    return InputError(f"a {type(thing).__name__} cannot be read as {what}")


def is_iterable(thing: Any) -> bool:
    return hasattr(thing, "__iter__") or hasattr(thing, "__len__") and hasattr(thing, "__getitem__")


def is_structured(thing: Any) -> bool:
    """Whether `thing` is a NumPy structured array, which has named columns."""
    return isinstance(thing, np.ndarray) and bool(thing.dtype.names)


def titled_columns(table: Any) -> Columns:
    """The columns of a dict or of a structured array."""
    return [(name, table[name]) for name in table.dtype.names] if is_structured(table) else list(table.items())


def from_operator(operator: Operator, titles: list[str], sites: Sites) -> InputBuffer:
    """A table with a row for each Pauli product of the operator."""
    terms = [product_text(product, sites) for product, _ in operator.products]
    weights = np.array([weight for _, weight in operator.products], complex)
    if not np.isfinite(weights).all():
        raise InputError("the operator has a coefficient that is not finite")
    buffer = from_columns([("term", terms), *((title, weights) for title in titles[:1])])
    buffer.sites = operator.sites
    return buffer


def with_operators(columns: Columns, sites: Sites, text: bytes = b"") -> PendingInput:
    """Makes a table from titled columns whose cells may be operators. Each operator is written as the text of a term
    once the sites are numbered.
    """
    def read(cell: Any) -> Any:
        return cell if isinstance(cell, (str, float, int)) else read_operator(cell, sites) or cell

    def make() -> InputBuffer:
        buffer = from_columns(((title, [cell.text(sites) if isinstance(cell, Operator) else cell for cell in cells]
                                if isinstance(cells, list) else cells) for title, cells in columns), text)
        buffer.sites = max((cell.sites for _, cells in columns if isinstance(cells, list) for cell in cells
                            if isinstance(cell, Operator)), default=0)
        return buffer

    columns = [(title, list(map(read, cells)) if isinstance(cells, (list, tuple)) or getattr(cells, "dtype", 0) == "O"
                else cells) for title, cells in columns]
    return make


def columns_of_rows(rows: list[Mapping[Any, Any]]) -> Columns:
    """Turns rows, each a dict from titles to cells, into titled columns. A cell that a row lacks becomes None."""
    return [(name, [row.get(name) for row in rows]) for name in dict.fromkeys(name for row in rows for name in row)]


def from_rows(rows: list[tuple[Any, Any]], titles: list[str], sites: Sites) -> PendingInput:
    """A table from pairs of a term and its numbers: one number, several in the order of `titles`, or a dict."""
    if titles and all(isinstance(term, str) and isinstance(rest, float) for term, rest in rows):  # a fast path
        return ready(InputBuffer(columns=[(["term"], [term for term, _ in rows]),
                                          (titles[:1], np.array([number for _, number in rows], float))]))
    cells: list[Mapping[Any, Any]] = []
    for term, rest in rows if titles else []:
        numbers = rest if is_sequence(rest) else [rest]
        if not isinstance(rest, Mapping) and not 0 < len(numbers) <= len(titles):
            raise InputError(f"beside the term {term!r:.60} may stand its {' and its '.join(titles)}, or a dict of "
                             f"columns; not {rest!r:.60}")
        cells.append(rest if isinstance(rest, Mapping) else dict(zip(titles, numbers)))
    return with_operators([("term", [read_term(term, sites) for term, _ in rows]), *columns_of_rows(cells)], sites)


def are_row_dicts(items: Any) -> bool:
    """Whether it is a list of rows, each a dict of cells, as pandas' to_dict("records") gives them."""
    return isinstance(items, (list, tuple)) and bool(items) and all(
        type(item) is dict and not any(map(is_sequence, item.values())) for item in items)


def from_list(items: list[Any], titles: list[str], sites: Sites) -> PendingInput:
    """A table from a list of rows. A row is a dict of cells, a term alone or with its numbers, or an entry of Qiskit's
    sparse list.
    """
    if items and all(type(item) is dict for item in items):
        return with_operators(columns_of_rows(items), sites)
    rows = [tuple(item) if is_sequence(item) and len(item) and not isinstance(item[0], tuple) else (item,)
            for item in items]
    if rows and all(len(row) == 3 and isinstance(row[0], str) and is_sequence(row[1]) for row in rows):
        return with_operators(list(zip(["term", "qubits", *titles[:1]], zip(*rows))), sites)  # Qiskit's sparse list
    return from_rows([(row[0], row[1:]) for row in rows], titles, sites)


def from_frame(frame: Any, titles: list[str], sites: Sites) -> PendingInput:
    """A table from a data frame. If its column labels are all integers, the frame is read as a list of rows, or as a
    square table of correlations between sites if it holds only numbers.
    """
    labels, columns = list(frame.columns), frame_columns(frame, "term")
    if not all(isinstance(label, Integral) for label in labels):
        return with_operators(columns, sites, frame_comments(frame))
    if len(columns) > len(labels) or frame.to_numpy().dtype.kind not in "biuf":
        return from_list(list(zip(*(cells for _, cells in columns))), titles, sites)
    if list(frame.index) != labels:
        raise InputError("a square table of correlations needs the same sites as its index and as its columns")
    return ready(from_columns((f"q{label}", cells) for label, cells in columns))


def has_columns(table: Mapping[Any, Any]) -> bool:
    """Whether a dict maps titles to columns, rather than terms to numbers. Some column then holds terms or bases."""
    return any(not isinstance(cells, float) and is_sequence(cells) and any(
        isinstance(cell, (str, tuple)) or is_from_quantum_library(cell) for cell in itertools.islice(cells, 1))
        for cells in table.values())


def read_table(thing: Any, titles: list[str], sites: Sites) -> PendingInput:
    """Reads a table of terms from any supported object. `titles` name the numbers that may stand beside a term, such as
    "value" and "error". The list is empty if only the terms are wanted.
    """
    operator = read_operator(thing, sites)
    if operator:
        return functools.partial(from_operator, operator, titles, sites)
    if is_frame(thing):
        return from_frame(thing, titles, sites)
    if is_structured(thing) or isinstance(thing, Mapping) and has_columns(thing):
        return with_operators(titled_columns(thing), sites)
    is_numbered = hasattr(thing, "iloc") and thing.index.dtype.kind in "iu"
    if is_numbered and thing.dtype.kind in "biufc":
        raise InputError("a Series of numbers needs the terms as its index")
    if hasattr(thing, "items") and not is_numbered:
        return from_rows(list(thing.items()), titles, sites)
    if isinstance(thing, np.ndarray) and thing.dtype.kind in "biufc":
        return ready(InputBuffer(array=plain_array(thing)))
    if is_iterable(thing):
        return from_list(list(thing), titles, sites)
    raise cannot_read(thing, "a table: give a path, a dict, a list, a DataFrame or an operator")


def read_values(terms: Any, values: Any, errors: Any, sites: Sites) -> PendingInput:
    """Reads terms with separate values and errors. The terms are a list, or the products of one operator."""
    if values is None:
        raise InputError("errors go with values; a table has its own column for them")
    operator = read_operator(terms, sites)
    if operator:
        if any(weight != 1 for _, weight in operator.products):
            sites.warn("the operator's coefficients are not used: the values are taken for those of its bare Pauli "
                       "products. Give a list of operators for weighted terms")
        terms = [Operator([(product, 1 + 0j)], operator.sites) for product, _ in operator.products]
    elif is_iterable(terms) and not isinstance(terms, (str, Mapping)) and not is_frame(terms):
        terms = [read_term(term, sites) for term in terms]
    else:
        raise cannot_read(terms, "the terms of these values: give a list or an operator")
    if any(hasattr(one, "iloc") and one.index.dtype.kind not in "iu" and list(one.index) != terms
           for one in [values, errors]):
        raise InputError("the index of a Series is not the list of terms; give it as the table itself, or as an array")
    if not is_sequence(values):
        values = [values]
    return with_operators([("term", terms), ("value", values), *([] if errors is None else [("error", errors)])], sites)


def read_curve(thing: Any, sites: Sites) -> PendingInput:
    """Reads a curve over temperature or field, from any table whose columns have names."""
    if hasattr(thing, "to_frame"):
        thing = thing.to_frame()
    if are_row_dicts(thing):
        return from_list(list(thing), [], sites)
    if is_frame(thing):
        return with_operators(frame_columns(thing, "index"), sites, frame_comments(thing))
    if is_structured(thing) or isinstance(thing, Mapping):
        return with_operators(titled_columns(thing), sites)
    raise cannot_read(thing, "a curve, whose columns need names: give a path, a DataFrame, or a dict such as "
                             "{'T [K]': ..., 'chiT [cm3 K/mol]': ...}")


def read_plan(thing: Any, sites: Sites) -> PendingInput:
    """Reads a measurement plan: the bases to measure in, and the number of shots for each."""
    if is_frame(thing):
        return ready(from_columns(frame_columns(thing, "basis"), frame_comments(thing)))
    if isinstance(thing, Mapping):
        return ready(from_columns(thing.items() if has_columns(thing)
                                  else [("basis", list(thing)), ("shots", list(thing.values()))]))
    raise cannot_read(thing, "a plan: give a path, the result of measure, or a dict from bases to shots")


def read_covariance(thing: Any, sites: Sites) -> PendingInput:
    if is_frame(thing):
        return ready(from_columns(frame_columns(thing, "term")))
    return ready(InputBuffer(array=plain_array(thing)))
