"""Converts the option `readout`, the chances that a site's outcome is misread, to an input of the library."""
from __future__ import annotations

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import InputBuffer
from .columns import frame_columns, from_columns, is_frame, is_sequence
from .sites import Sites, label_as_site_number
from .tables import Columns, PendingInput, is_structured, titled_columns

SITE_TITLES = ("site", "sites", "qubit", "qubits")


def is_for_all_sites(thing: Any) -> bool:
    """Whether it is one number, or a plain sequence of numbers such as (P01, P10), rather than a table."""
    return isinstance(thing, Real) or is_sequence(thing) and not hasattr(thing, "iloc") and all(
        isinstance(number, Real) for number in thing)


def is_site_title(title: Any) -> bool:
    return str(title).strip().lower() in SITE_TITLES


def readout_columns(thing: Any) -> Columns:
    """The titled columns of a table, of a mapping from sites to their errors, or of an array with a row for each."""
    if is_frame(thing):
        columns = frame_columns(thing, "site")
        has_sites = any(is_site_title(title) for title, _ in columns) or not hasattr(thing, "index")
        return columns if has_sites else [("site", list(thing.index)), *columns]
    if is_structured(thing) or isinstance(thing, Mapping) and any(map(is_site_title, thing)):
        return titled_columns(thing)
    if not hasattr(thing, "items") and not is_sequence(thing):
        raise InputError(f"a {type(thing).__name__} cannot be read as readout errors: give a number, a pair, a table, "
                         "or a dict from sites to pairs")
    rows = list(thing.items() if hasattr(thing, "items") else enumerate(thing))
    for site, errors in rows:
        if np.shape(errors) not in ((), (2,)):
            raise InputError(f"site {site!r} needs one chance, or the pair (P01, P10); not {errors!r:.60}")
    pairs = [np.broadcast_to(errors, 2).tolist() for _, errors in rows]
    return [("site", [site for site, _ in rows]), ("readout01", [pair[0] for pair in pairs]),
            ("readout10", [pair[1] for pair in pairs])]


def read_readout(thing: Any, sites: Sites) -> PendingInput:
    """Reads a table of readout errors. If the sites have labels and the table names them all, its rows are taken by
    label. Otherwise they are taken by site number.
    """
    def site_numbers(labels: list[Any]) -> list[Any]:
        if sites.order and set(sites.order) <= set(labels):
            return [sites.numbers.get(label, len(sites.order) + row) for row, label in enumerate(labels)]
        numbers = map(label_as_site_number, labels)
        return [str(label) if number is None else number for label, number in zip(labels, numbers)]

    def make() -> InputBuffer:
        return from_columns((title, site_numbers(list(cells)) if is_site_title(title) and is_sequence(cells) else cells)
                            for title, cells in columns)

    columns = readout_columns(thing)
    return make
