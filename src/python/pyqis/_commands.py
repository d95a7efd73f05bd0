"""A function for each command."""
from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any, Union

from ._errors import QisError
from ._inputs.request import Operand
from ._inputs.tables import are_rows
from ._result import Result
from ._run import run_command

FilePath = Union[str, "os.PathLike[str]"]


def run(command: str, operands: list[Operand], options: Mapping[str, Any]) -> Result:
    outcome, error = run_command(command, operands, options)
    if isinstance(error, QisError) and outcome.table:
        error.result = Result(outcome)
    if error:
        raise error
    return Result(outcome)


def infer(data: Any, values: Any = None, errors: Any = None, **options: Any) -> Result:
    """The Hamiltonian whose thermal state has these values.

    `data` is a table of terms with their values, such as {"Z0 Z1": 0.5} or, with errors, {"Z0 Z1": (0.5, 0.01)}.
    Or it lists the terms alone, and `values` and `errors` are arrays.
    """
    if values is not None or errors is not None:
        return run("infer", [("data", "terms with values", (data, values, errors))], options)
    return run("infer", [("data", "data", data)], options)


def simulate(hamiltonian: Any, **options: Any) -> Result:
    """The thermal values of a Hamiltonian's terms, or of those in `observe`; a `curve`; or records in some `bases`."""
    return run("simulate", [("hamiltonian", "hamiltonian", hamiltonian)], options)


def estimate(records: Any, terms: Any = None, **options: Any) -> Result:
    """The means of terms over records of shots, with their errors and covariance."""
    return run("estimate", [("records", "records", records)], {"terms": terms, **options})


def learn(records: Any, terms: Any = None, **options: Any) -> Result:
    """Couplings and their errors from records of shots: for the `terms`, or with pairs=True for all Z and ZZ."""
    return run("learn", [("records", "records", records)], {"terms": terms, **options})


def with_curves(model: Any, curves: tuple[Any, ...]) -> list[Operand]:
    are_in_a_list = len(curves) == 1 and isinstance(curves[0], (list, tuple)) and not are_rows(curves[0])
    listed = curves[0] if are_in_a_list else curves
    return [("model", "hamiltonian", model),
            *((f"curve {number}", "curve", curve) for number, curve in enumerate(listed, 1))]


def fit(model: Any, *curves: Any, **options: Any) -> Result:
    """Couplings and g factors from curves over temperature and field. The model is a table of first guesses."""
    return run("fit", with_curves(model, curves), options)


def measure(terms: Any, **options: Any) -> Result:
    """Few bases that cover the terms, with the shots of each."""
    return run("measure", [("terms", "terms", terms)], options)


def model(name: str, lattice: Any = None, **options: Any) -> Result:
    """The Hamiltonian of a named model, as in model("tfim", "chain:8", set={"h": 0.5})."""
    return run("model", [("name", "text", name)], {"lattice": lattice, **options})


def load(path: FilePath, what: str = "coefficients", **options: Any) -> Result:
    """A run file, finished or not. `what` is a table of qis export, such as "residuals" or "trajectory"."""
    return run("show", [("path", "text", path)], {"what": what, **options})


def resume(path: FilePath, **options: Any) -> Result:
    """Continues a run from its file."""
    return run("resume", [("path", "text", path)], options)


def plan(data: Any, *curves: Any, **options: Any) -> Result:
    """In its summary, the engine, memory and time that infer would take; or with a model and curves, fit."""
    return run("plan", with_curves(data, curves) if curves else [("data", "data", data)], options)


def lattice(name: Any = None, **options: Any) -> Result:
    """The lattices that have a name, or the sites and bonds of one."""
    return run("lattice", [], {"lattice": name, **options})


def paulis(hamiltonian: Any, **options: Any) -> Result:
    """A Hamiltonian multiplied out into Pauli products."""
    return run("paulis", [("hamiltonian", "hamiltonian", hamiltonian)], options)


def boost(table: Any, **options: Any) -> Result:
    """Minimises a partition function over terms, or with examples=True a loss over the columns of examples."""
    return run("boost", [("table", "curve" if options.get("examples") else "terms", table)], options)


def project(path: FilePath, **options: Any) -> Result:
    """The Legendre-Bregman projection of the problem in an HDF5 file."""
    return run("project", [("path", "text", path)], options)
