"""Turns a function's arguments into a Request: a command line, with its inputs in memory."""
from __future__ import annotations

import datetime
import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Outcome, InputBuffer, Request
from .columns import as_file, from_outcome, has_unit, is_sequence
from .lattices import read_edges
from .readout import is_for_all_sites, read_readout
from .records import are_records, read_records
from .sites import Sites
from .tables import PendingInput, read_covariance, read_curve, read_plan, read_table, read_values, ready

# For each kind of table, the titles of the numbers that may stand beside a term
NUMBER_COLUMNS: dict[str, list[str]] = {"data": ["value", "error"], "hamiltonian": ["coefficient"], "terms": []}
READERS: dict[str, Callable[[Any, Sites], PendingInput]] = {
    "curve": read_curve, "plan": read_plan, "covariance": read_covariance, "edges": read_edges, "readout": read_readout}
# The options whose value is an input, each with the kind of that input
INPUT_OPTIONS = {"prior": "hamiltonian", "start": "hamiltonian", "observe": "terms", "terms": "terms",
                 "validate": "data", "like": "curve", "bases": "plan", "covariance": "covariance", "lattice": "edges",
                 "readout": "readout"}
FITTED = "curve or records"  # the kind of the data of a fit

Operand = tuple[str, str, Any]  # an input's name in messages, its kind, and the user's object


def option_text(name: str, value: Any) -> str:
    """The value of option `name` as it would be typed on the command line."""
    if has_unit(value):
        raise InputError(f"{name} takes plain numbers, or text with a unit")
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, datetime.timedelta):
        return repr(value.total_seconds())
    if isinstance(value, Mapping):
        return ",".join(f"{key}={option_text(name, item)}" for key, item in value.items())
    if is_sequence(value):
        return ",".join(option_text(name, item) for item in value)
    return os.fsdecode(value) if isinstance(value, (os.PathLike, bytes)) else str(value)


def outcome_of(thing: Any) -> Outcome | None:
    """The Outcome inside `thing` if it is a Result, and otherwise None."""
    outcome = getattr(thing, "_outcome", None)
    return outcome if isinstance(outcome, Outcome) else None


def with_covariance_of_data(operands: list[Operand], options: Mapping[str, Any]) -> Mapping[str, Any]:
    """If the data are a Result of `estimate` with a covariance, returns the options with that covariance added. The
    user's own `covariance` option takes precedence, and False turns it off.
    """
    data, given = [thing for _, kind, thing in operands if kind in ("data", FITTED)], options.get("covariance")
    if given is None and any(outcome and "result/covariance" in outcome.arrays and "value" in outcome.table
                             for outcome in map(outcome_of, data)):
        if len(data) > 1:
            raise InputError("the covariance of an estimate cannot be joined with other data. Give the records "
                             "themselves, or covariance=False to treat the values as independent")
        return {**options, "covariance": data[0]}
    return {**options, "covariance": None} if given is False else options


def kind_of_option(command: str, name: str, value: Any) -> str | None:
    """The kind of input that an option's value is, or None if the value is a word of the command line."""
    if name == "covariance" and command in ("estimate", "learn"):
        return "text"
    if name == "validate" and command == "fit":
        return FITTED
    return None if name == "readout" and is_for_all_sites(value) else INPUT_OPTIONS.get(name)


class RequestBuilder:
    """Collects the inputs of one call. Most stay pending until the labels of all their sites are known."""

    def __init__(self, site_order: Iterable[Hashable] | None, site0: Any) -> None:
        self.request, self.sites, self.site0 = Request(), Sites(site_order), site0
        self.pending: dict[str, PendingInput] = {}  # the inputs that wait for their site numbers, by name
        self.lattice: InputBuffer | None = None  # the lattice of an earlier result among the inputs
        self.result_had_prior = False

    def read_result(self, kind: str, outcome: Outcome) -> InputBuffer:
        """Converts an earlier result to an input of this `kind`, and takes over its site order and its lattice."""
        self.sites.adopt_order(outcome.site_labels)
        self.lattice = self.lattice or outcome.lattice
        if kind != "covariance":
            self.result_had_prior |= kind == "hamiltonian" and any(
                path.startswith("problem/prior") for path in outcome.arrays)
            return from_outcome(outcome, only_terms=kind == "terms")
        if "result/covariance" not in outcome.arrays or "value" not in outcome.table:
            raise InputError("this result has no covariance of values; estimate gives one with covariance=True")
        terms = list(outcome.table["term"])
        return InputBuffer(columns=[(["term"], terms), (terms, outcome.arrays["result/covariance"])])

    def read(self, kind: str, thing: Any) -> PendingInput:
        outcome = outcome_of(thing)
        if outcome:
            return ready(self.read_result(kind, outcome))
        if kind in NUMBER_COLUMNS:
            return read_table(thing, NUMBER_COLUMNS[kind], self.sites)
        if kind == "terms with values":
            terms, values, errors = thing
            return read_values(terms, values, errors, self.sites)
        if kind == FITTED:
            kind = "records" if are_records(thing, self.sites) else "curve"
        if kind == "records":
            return read_records(thing, self.sites, self.site0)
        if kind not in READERS:
            raise InputError(f"this must be text or a path, not a {type(thing).__name__}")
        return READERS[kind](thing, self.sites)

    def add_input(self, name: str, kind: str, thing: Any) -> str:
        """Returns the word for this input on the command line: its path, or a name such as "<data>"."""
        file, name = as_file(thing), f"<{name}>"
        if isinstance(file, str):
            return file
        try:
            if file:
                self.request.buffers[name] = file
            else:
                self.pending[name] = self.read(kind, thing)
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        return name


def make_request(command: str, operands: list[Operand], options: Mapping[str, Any],
                 site_order: Iterable[Hashable] | None) -> Request:
    builder = RequestBuilder(site_order, options.get("site0"))
    request = builder.request
    request.operands = [builder.add_input(*operand) for operand in operands]
    for keyword, value in with_covariance_of_data(operands, options).items():
        name = keyword.replace("_", "-")
        kind = kind_of_option(command, name, value)
        if isinstance(value, (bool, np.bool_)):
            request.options[name] = bool(value)
        elif name == "what" and command == "show":
            request.export = str(value)
        elif value is not None and kind:
            request.options[name] = builder.add_input(name, kind, value)
        elif value is not None:
            request.options[name] = option_text(keyword, value)
    builder.sites.assign_numbers()
    request.site_labels = builder.sites.order
    request.buffers.update({name: make() for name, make in builder.pending.items()})
    request.warnings = builder.sites.warnings
    if builder.result_had_prior and "prior" not in request.options:
        request.warnings.append("the result was fitted beside a prior, which is not among its terms")
    if builder.lattice and "lattice" not in request.options:
        request.buffers["<lattice>"], request.options["lattice"] = builder.lattice, "<lattice>"
    # Qubits on which an operator does not act still count as sites.
    width = max([len(request.site_labels or []), *(buffer.sites for buffer in request.buffers.values())])
    has_records = any(kind == "records" for _, kind, _ in operands)
    takes_sites = command in ("infer", "simulate", "measure", "plan") and not has_records
    if width and takes_sites and "lattice" not in request.options:
        request.options.setdefault("sites", str(width))
    return request
