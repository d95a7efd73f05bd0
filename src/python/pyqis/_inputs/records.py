"""Converts measured shots, from arrays, dicts, data frames or other libraries, to inputs of the library."""
from __future__ import annotations

import io
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Array, InputBuffer
from .columns import (column, frame_columns, frame_comments, from_columns, is_frame, is_sequence, plain_array,
                      summary_comments)
from .operators import BINARY_WARNING, libraries_of
from .sites import Sites
from .tables import PendingInput, cannot_read


def python_literal(thing: Any) -> str:
    """The object as Python would print it, but without NumPy's types, and with one item in each line."""
    if hasattr(thing, "num_bits") and hasattr(thing, "get_counts"):
        if thing.size > 1:
            raise InputError("the BitArray holds the shots of several settings; give it one of them, as in bits[0]")
        thing = thing.get_counts()
    if hasattr(thing, "tolist"):
        thing = thing.tolist()
    if isinstance(thing, Mapping):
        return "{" + ",\n".join(f"{python_literal(key)}: {python_literal(value)}" for key, value in thing.items()) + "}"
    if isinstance(thing, tuple):
        return "(" + ", ".join(map(python_literal, thing)) + ")"
    if isinstance(thing, list):
        return "[" + ",\n".join(map(python_literal, thing)) + "]"
    return repr(thing)


def as_signed_spins(is_up: Array) -> Array:
    """Converts booleans to spins +1 (up) and -1. If all spins are up it returns zeros, the bit for up, since the
    library could not tell whether an array of ones holds bits or spins.
    """
    ones = is_up.astype("i1")
    return plain_array(np.zeros_like(ones) if is_up.all() else 2 * ones - 1)


def from_sample_set(samples: Any, sites: Sites) -> PendingInput:
    """Reads the shots in a SampleSet of dimod, with their counts."""
    labels, spins = list(samples.variables), np.asarray(samples.record.sample)
    lowest = {"SPIN": -1, "BINARY": 0}.get(samples.vartype.name)
    if lowest is None or not ((spins == 1) | (spins == lowest)).all():
        raise InputError("the sample set must be of the vartype SPIN or BINARY, and have only its two values")
    if lowest == 0:
        sites.warn(BINARY_WARNING)
    rows = as_signed_spins(spins == 1)
    sites.add_labels(labels)
    return lambda: InputBuffer(columns=[([f"q{sites.numbers[label]}" for label in labels], rows),
                                        column("count", samples.record.num_occurrences)])


def split_joint_column(title: str, cells: Any, known: Mapping[str, int]) -> list[tuple[str, Any]]:
    """Splits a column of a joint measurement into one for each qubit, if its title has labels in `known`.

    Cirq titles such a column with its qubits, and gives their bits as a row or as an integer. The library can split it
    too, but does not know the labels, so any other column is only converted to integers.
    """
    qubits = re.split(r",(?![^()]*\))", title)
    if np.ndim(cells) == 2 and np.shape(cells)[1] == len(qubits) and (len(qubits) > 1 or title in known
                                                                      or re.fullmatch(r"q\(.*\)", title)):
        cells = np.asarray(cells)
        if not np.isin(cells, [0, 1]).all():
            raise InputError(f"the measurement {title!r} has an outcome that is neither 0 nor 1")
        cells = [int("".join(map(str, row)), 2) for row in cells.astype(int).tolist()]
        cells = cells if len(qubits) < 63 else list(map(str, cells))
    if len(qubits) == 1 or title in known or not any(qubit in known for qubit in qubits):
        return [(title, cells)]
    words = [str(cell) for cell in cells]
    base = 2 if all(len(word) == len(qubits) for word in words) else 10
    if not all(word.isdecimal() and max(word) < "2:"[base > 2] and int(word, base) < 2**len(qubits) for word in words):
        raise InputError(f"the outcomes of {title!r} must be integers with a bit for each of those qubits")
    numbers = [int(word, base) for word in words]
    return [(qubit, [number >> place & 1 for number in numbers]) for place, qubit in enumerate(reversed(qubits))]


def from_site_columns(columns: Iterable[tuple[Any, Any]], sites: Sites, text: bytes = b"") -> PendingInput:
    """Shots as titled columns, where a title may be a site's label.

    A title that is a bare number gets the prefix q, since a header of numbers could be taken for a shot.
    """
    def make() -> InputBuffer:
        known = {str(label): site for label, site in sites.numbers.items()} if sites.order else {}
        single = [pair for title, cells in given for pair in split_joint_column(str(title), cells, known)]
        if not any(name in known for name, _ in single):
            warn_if_renumbered(sites)
        return from_columns(((f"q{known.get(name, name)}" if name in known or name.strip().isdecimal() else name, cells)
                             for name, cells in single), text)

    given = list(columns)
    return make


def from_cirq_result(result: Any, sites: Sites) -> PendingInput:
    """Reads the shots in a Cirq Result. A measurement of several qubits is refused if its key does not list them, since
    their order is then unknown.
    """
    columns = []
    for key, bits in result.measurements.items():
        if bits.shape[1] > 1 and "," not in key:
            raise InputError(f"the key {key!r} does not say which qubits were measured. If they were the sites 0, 1, "
                             f"2 and so on, in that order, give result.measurements[{key!r}]")
        columns.append((key, bits if bits.shape[1] > 1 or key.startswith("q(") else bits[:, 0]))
    return from_site_columns(columns, sites)


def from_shadow(shadow: Any, sites: Sites, side: str) -> PendingInput:
    """Reads PennyLane's ClassicalShadow, whose column i is the wire wire_map[i].

    With the default wire_map, column i is simply site i. `side` is "left" or "right": the end of a basis string,
    such as "XZY", at which the library expects site 0.
    """
    bits, recipes = np.asarray(shadow.bits), np.asarray(shadow.recipes)
    if bits.ndim != 2 or not np.isin(bits, [0, 1]).all() or not np.isin(recipes, [0, 1, 2]).all():
        raise InputError("a shadow has the bits 0 and 1 and the recipes 0, 1 and 2, with a row for each shot")
    wires = list(getattr(shadow, "wire_map", range(bits.shape[1])))
    if len(set(wires)) < len(wires):
        raise InputError("the shadow's wire_map names a wire twice")
    has_labels = wires != list(range(len(wires)))
    if has_labels:
        sites.add_labels(wires)

    def words(letters: bytes, indices: Array) -> Array:
        """Turns each row of `indices` into one byte string, in which index i becomes letters[i]."""
        return np.ascontiguousarray(np.frombuffer(letters, "S1")[indices.astype(int)]).view(f"S{len(wires)}")[:, 0]

    def make() -> InputBuffer:
        if not has_labels and not (sites.order and set(wires) <= set(sites.order)):
            warn_if_renumbered(sites)
            return InputBuffer(summary_comments({"site0": side}),
                               [(["basis"], words(b"XYZ", recipes)), (["outcome"], words(b"01", bits))])
        numbers = [sites.numbers[wire] for wire in wires]
        bases = words(b"XYZ", recipes[:, np.argsort(numbers)[::-1 if side == "right" else 1]])
        return InputBuffer(summary_comments({"site0": side}),
                           [(["basis"], bases), ([f"q{number}" for number in numbers], as_signed_spins(bits == 0))])

    return make


def from_array(thing: Any) -> InputBuffer:
    """Reads shots from an array. A uint8 array with values above 1 may hold packed bits, so it is passed as a .npy
    file, which tells the library its type.
    """
    array = plain_array(thing)
    first = thing[0] if isinstance(thing, (list, tuple)) and thing else thing
    if not (isinstance(first, np.ndarray) and np.asarray(thing).dtype == np.uint8 and array.max(initial=0) > 1):
        return InputBuffer(array=array)
    saved = io.BytesIO()
    np.save(saved, np.asarray(thing))
    return InputBuffer(saved.getvalue())


def from_frame(frame: Any, sites: Sites) -> PendingInput:
    if hasattr(frame, "iloc") and frame.index.name not in (None, "outcome") and frame.index.dtype.kind in "iu":
        sites.warn(f"the index '{frame.index.name}' of the records is read as a column; if it only numbers the rows, "
                   "drop it")
    return from_site_columns(frame_columns(frame, "outcome"), sites, frame_comments(frame))


def warn_if_renumbered(sites: Sites) -> None:
    if sites.renumbers():
        sites.warn("site_order renumbers the operators, but not the records, which have no labels")


def without_labels(buffer: InputBuffer, sites: Sites) -> PendingInput:
    """Shots whose sites have no labels, so that site_order cannot renumber them."""
    def make() -> InputBuffer:
        warn_if_renumbered(sites)
        return buffer

    return make


def from_series(series: Any, sites: Sites) -> PendingInput:
    """Reads a pandas Series of outcomes, or of their counts as value_counts() gives them."""
    if series.dtype.kind not in "iuf":
        return without_labels(InputBuffer(array=plain_array(series.tolist())), sites)
    if series.index.nlevels > 1:
        return from_site_columns(frame_columns(series.to_frame("weight"), "outcome"), sites)
    if series.index.dtype.kind in "iuf":
        raise InputError("a Series of numbers could hold outcomes, or the counts of its index; give it as "
                         "to_numpy() or as to_dict()")
    return without_labels(InputBuffer(python_literal(series.to_dict()).encode()), sites)


def is_qiskit_counts(counts: Any) -> bool:
    return (hasattr(counts, "num_bits") or hasattr(counts, "hex_outcomes")) and "qiskit" in libraries_of(counts)


def are_listed_shots(items: Any) -> bool:
    """Whether it is a list of shots, each a bit string or a row of numbers."""
    first: Any = items[0] if isinstance(items, (list, tuple)) and items else None
    return (bool(re.fullmatch("([XYZ]+ )?[01 ]+", first)) if isinstance(first, str)
            else is_sequence(first) and not is_frame(first) and np.ndim(first) == 1
            and np.asarray(first).dtype.kind in "biufU")


def are_records(thing: Any, sites: Sites) -> bool:
    """Whether the data of a fit needs read_records. Other tables go to the library as they are, which tells records
    from curves by the titles of their columns.
    """
    if hasattr(thing, "iloc") and not is_frame(thing):
        return bool(thing.dtype.kind != "f")
    if is_frame(thing) or isinstance(thing, Mapping) and any(map(is_sequence, thing.values())):
        titles = list(thing.columns if is_frame(thing) else thing)
        return any(not isinstance(title, str) or title in (sites.order or [])
                   or re.fullmatch(r"\d+|[XYZ]+|q\(.*", title) for title in titles)
    if isinstance(thing, np.ndarray):
        return not thing.dtype.names and thing.dtype.kind != "f" or thing.dtype.kind == "f" and bool(
            np.isin(thing, [-1, 0, 1]).all())
    if isinstance(thing, Mapping):
        return all(not isinstance(key, str) or re.fullmatch("[0-9a-fx ]+|[XYZ]+", key) for key in thing)
    return (are_listed_shots(thing) or hasattr(thing, "recipes")
            or not {"cirq", "dimod", "qiskit"}.isdisjoint(libraries_of(thing)))


def read_records(thing: Any, sites: Sites, site0: Any) -> PendingInput:
    """Reads shots from any supported object. `site0` is the user's option that says at which end of a bit string site 0
    stands.
    """
    if hasattr(thing, "recipes"):
        return from_shadow(thing, sites, "right" if str(site0).lower() == "right" else "left")
    if "cirq" in libraries_of(thing) and hasattr(thing, "measurements"):
        return from_cirq_result(thing, sites)
    if "dimod" in libraries_of(thing) and hasattr(thing, "record"):
        return from_sample_set(thing, sites)
    if is_frame(thing):
        return from_frame(thing, sites)
    if is_qiskit_counts(thing) or isinstance(thing, Mapping) and thing and all(map(is_qiskit_counts, thing.values())):
        return without_labels(InputBuffer(summary_comments({"site0": "right"}) + python_literal(thing).encode()), sites)
    if hasattr(thing, "iloc"):
        return from_series(thing, sites)
    if isinstance(thing, Mapping) and thing and all(is_sequence(cells) and str(title).strip("XYZ")
                                                    for title, cells in thing.items()):
        return from_site_columns(thing.items(), sites)
    if isinstance(thing, Mapping) or isinstance(thing, list) and thing and (
            isinstance(thing[0], Mapping) or is_sequence(thing[0]) and any(isinstance(one, str) for one in thing[0])):
        return without_labels(InputBuffer(python_literal(thing).encode()), sites)
    if is_sequence(thing) and "qiskit" not in libraries_of(thing):
        return without_labels(from_array(thing), sites)
    raise cannot_read(thing, "records: give a path, an array, a dict of counts, a DataFrame, a sample set, or one "
                             "register of a sampler's result, such as result[0].data.meas")
