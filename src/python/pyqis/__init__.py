"""Which Hamiltonian produced these measurements? Each function mirrors a command of the program qis.

Options are keywords with underscores, as in max_iterations=100; `qis COMMAND --help` lists them. Every function
also takes `comm`, an mpi4py communicator; `progress`, which is True, False or a function of a line of text; and
`site_order`, the labels of sites 0, 1, 2 and so on, for qubits and variables that are not numbered.
"""
from ._commands import (boost, estimate, fit, infer, lattice, learn, load, measure, model, paulis, plan, project,
                        resume, simulate)
from ._errors import InputError, QisError, QisWarning
from ._result import Result

__version__ = "1.2.0"
for _kind in (InputError, QisError, QisWarning, Result):
    _kind.__module__ = __name__  # so that tracebacks and pickles name them as pyqis.Result and so on
__all__ = ["InputError", "QisError", "QisWarning", "Result", "boost", "estimate", "fit", "infer", "lattice", "learn",
           "load", "measure", "model", "paulis", "plan", "project", "resume", "simulate"]
