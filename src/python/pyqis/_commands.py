"""The public functions of pyqis, one for each command of the program."""
from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Union

from ._errors import QisError
from ._inputs.records import are_listed_shots
from ._inputs.request import FITTED, Operand
from ._inputs.tables import are_row_dicts
from ._result import Result
from ._run import run_command

FilePath = Union[str, "os.PathLike[str]"]


def run(command: str, operands: list[Operand], options: Mapping[str, Any]) -> Result:
    """Runs a command and wraps its outcome. If it fails after computing a table, the error carries the Result."""
    outcome, error = run_command(command, operands, options)
    if isinstance(error, QisError) and outcome.table:
        error.result = Result(outcome)
    if error:
        raise error
    return Result(outcome)


def infer(data: Any, values: Any = None, errors: Any = None, **options: Any) -> Result:
    """Finds the Hamiltonian whose thermal state has the given expectation values.

    `data` is a table of terms with their values, such as {"Z0 Z1": 0.5} or, with errors, {"Z0 Z1": (0.5, 0.01)}.
    Or it lists the terms alone, and `values` and `errors` are arrays.
    """
    if values is not None or errors is not None:
        return run("infer", [("data", "terms with values", (data, values, errors))], options)
    return run("infer", [("data", "data", data)], options)


def simulate(hamiltonian: Any, **options: Any) -> Result:
    """The thermal averages of a Hamiltonian's terms, or of the terms in `observe`.

    With `curve` it computes a curve, a neutron spectrum or the energy levels instead, and with `bases` it draws shots.
    """
    return run("simulate", [("hamiltonian", "hamiltonian", hamiltonian)], options)


def estimate(records: Any, terms: Any = None, **options: Any) -> Result:
    """Estimates the means of `terms` from measured shots, with their errors and covariance.

    `readout` undoes readout errors. It is a chance, a pair (P01, P10), a table, or a dict from sites to pairs.
    """
    return run("estimate", [("records", "records", records)], {"terms": terms, **options})


def learn(records: Any, terms: Any = None, **options: Any) -> Result:
    """Learns classical couplings and their errors from measured shots. It fits the given `terms`, or with pairs=True a
    field Z on every site and a coupling ZZ on every pair. summary["goodness"] says whether the model fits.
    """
    return run("learn", [("records", "records", records)], {"terms": terms, **options})


def fit_operands(model: Any, curves: tuple[Any, ...]) -> list[Operand]:
    """The operands of a fit. The curves may be given one by one, or in a single list."""
    are_in_a_list = len(curves) == 1 and isinstance(curves[0], (list, tuple)) and not (
        are_row_dicts(curves[0]) or are_listed_shots(curves[0]))
    listed = curves[0] if are_in_a_list else curves
    return [("model", "hamiltonian", model),
            *((f"curve {number}", FITTED, curve) for number, curve in enumerate(listed, 1))]


def fit(model: Any, *curves: Any, **options: Any) -> Result:
    """Fits couplings, crystal fields and g tensors to curves, transitions, neutron spectra or measured shots. `model`
    is a table of first guesses. summary["goodness"] says whether the model fits.
    """
    return run("fit", fit_operands(model, curves), options)


def measure(terms: Any, **options: Any) -> Result:
    """A small set of measurement bases that covers all the terms, with the number of shots for each."""
    return run("measure", [("terms", "terms", terms)], options)


def model(name: str, lattice: Any = None, **options: Any) -> Result:
    """The Hamiltonian of a named model, as in model("tfim", "chain:8", set={"h": 0.5})."""
    return run("model", [("name", "text", name)], {"lattice": lattice, **options})


def load(path: FilePath, what: str = "coefficients", **options: Any) -> Result:
    """Reads a run file, finished or not. `what` names a table of qis export, such as "residuals" or "trajectory"."""
    return run("show", [("path", "text", path)], {"what": what, **options})


def resume(path: FilePath, **options: Any) -> Result:
    """Continues a run from its file."""
    return run("resume", [("path", "text", path)], options)


def plan(data: Any, *curves: Any, **options: Any) -> Result:
    """Estimates the engine, memory and time that `infer` would take. See the result's summary.

    With `curves`, the estimate is for `fit`, and `data` is the model. With terms=... or pairs=True, it is for `learn`,
    and `data` holds the shots.
    """
    if options.get("terms") is not None or options.get("pairs"):
        if curves:
            raise TypeError("a plan of records takes no curves; give the terms as terms=...")
        return run("plan", [("records", "records", data)], options)
    return run("plan", fit_operands(data, curves) if curves else [("data", "data", data)], options)


def lattice(name: Any = None, **options: Any) -> Result:
    """The sites and bonds of a lattice. Without a name, it lists the built-in lattices."""
    return run("lattice", [], {"lattice": name, **options})


def paulis(hamiltonian: Any, **options: Any) -> Result:
    """A Hamiltonian multiplied out into Pauli products."""
    return run("paulis", [("hamiltonian", "hamiltonian", hamiltonian)], options)


def boost(table: Any, **options: Any) -> Result:
    """Minimises a partition function over the coefficients of the terms in `table`. With examples=True, `table` has a
    row for each training example, and a boosting loss is minimised over the weights of its columns.
    """
    return run("boost", [("table", "curve" if options.get("examples") else "terms", table)], options)


def project(path: FilePath, **options: Any) -> Result:
    """The Legendre-Bregman projection of the problem in an HDF5 file."""
    return run("project", [("path", "text", path)], options)
