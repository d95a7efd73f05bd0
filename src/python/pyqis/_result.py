"""Result, which every function of pyqis returns."""
# mypy: disable-error-code="import"
from __future__ import annotations

import dataclasses
import functools
import importlib
import io
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, Any

from ._display import as_html, as_text
from ._errors import InputError
from ._run import run_command
from ._types import Array, Outcome

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._plot.run import Run


def import_optional(name: str, user: str) -> Any:
    """Imports an optional dependency. If it is missing, the error names `user`, the method that needs it."""
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        raise ModuleNotFoundError(f"{user} needs {error.name}: pip install {error.name}", name=error.name) from None


def as_png(figure: Figure) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format="png")
    return content.getvalue()


class Result:
    """The table and the summary that the program would print, and the arrays of its run file.

    A result can be the input of the next command, as in a shell pipe.
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome

    @property
    def status(self) -> str:
        """How the run ended: "converged", "boundary", "max-iterations", "stalled", "infeasible" or "interrupted". A
        result that was loaded from a run file may also be "running" or "failed".
        """
        return self._outcome.status

    @property
    def summary(self) -> dict[str, Any]:
        """The summary that the program would print, by key. Numeric values are Python numbers, not text."""
        return self._outcome.summary

    @property
    def table(self) -> dict[str, Array]:
        """Every column, by its title."""
        return self._outcome.table

    @property
    def arrays(self) -> dict[str, Any]:
        """The arrays that the run file holds or would hold, by their paths, such as "trajectory/lambda"."""
        return self._outcome.arrays

    @property
    def warnings(self) -> list[str]:
        return self._outcome.warnings

    @property
    def site_labels(self) -> list[Hashable] | None:
        """The label of the qubit, wire or variable at each site. None if the labels were site numbers already."""
        return self._outcome.site_labels

    def _column(self, title: str, attribute: str) -> Array:
        """The table's column `title`. If it is missing, the AttributeError names the property `attribute`."""
        if title not in self.table:
            raise AttributeError(f"this result has no {attribute}: " + (
                f"its columns are {', '.join(self.table)}" if self.table else f"its status is {self.status}"))
        return self.table[title]

    @property
    def terms(self) -> list[str]:
        return list(self._column("term", "terms"))

    @property
    def coefficients(self) -> Array:
        if self.status == "infeasible":
            raise AttributeError("no state has these values, so there are no coefficients; `witness` proves it")
        return self._column("coefficient", "coefficients")

    @property
    def values(self) -> Array:
        """The values of the terms, or of a curve at its points, or the energies of levels."""
        if self.arrays.get("task") == "curve" and self.table:
            curve: Array = self.arrays["result/curve"]
            return curve
        return self._column("value", "values")

    @property
    def errors(self) -> Array | None:
        """The standard errors of the coefficients or values.

        None for a table of residuals, whose errors belong to the data and are only in `table`.
        """
        return None if "target" in self.table else self.table.get("error")

    @property
    def truncation(self) -> Array | None:
        """The estimated truncation error of each number, if a linked-cluster expansion computed it."""
        return None if "target" in self.table else self.table.get("truncation")

    @property
    def covariance(self) -> Array | None:
        """The covariance of the coefficients, or of the values from `estimate`.

        With many terms, `estimate` and `learn` compute it only with covariance=True.
        """
        return self.arrays.get("result/covariance")

    @property
    def fitted(self) -> Array | None:
        """The value that the fitted coefficients predict for each term, or for each point of the curves."""
        return self.arrays.get("result/curve", self.arrays.get("result/fitted"))

    @property
    def witness(self) -> Array | None:
        """The proof that a run is infeasible: weights of the terms, whose measured sum no state can reach."""
        return self.arrays.get("result/witness")

    def _main_columns(self) -> tuple[str, str]:
        """The titles of the table's first two columns: the terms or bases, and the number that each has. Raises
        InputError for a table of any other form.
        """
        titles = list(self.table)[:2]
        if len(titles) < 2 or titles not in (["basis", "shots"], ["term", titles[1]]) or self.status == "infeasible":
            raise InputError(f"this result is not one number for each term or basis: its status is {self.status}, "
                             f"and its columns are {', '.join(self.table) or 'none'}")
        return titles[0], titles[1]

    def to_dict(self) -> dict[str, float]:
        """Maps each term to its coefficient or value, or each basis to its shots."""
        keys, numbers = (self.table[title].tolist() for title in self._main_columns())
        found = dict(zip(keys, numbers))
        if len(found) < len(keys):
            raise InputError("a term stands in several rows, of which a dict would keep only one; see `table`")
        return found

    def to_pandas(self) -> Any:
        """The table as a DataFrame. Its attrs["qis"] keeps the summary, from which pyqis reads back spins and units."""
        table = {"witness" if self.status == "infeasible" and title == "coefficient" else title: cells
                 for title, cells in self.table.items()}
        frame = import_optional("pandas", "to_pandas()").DataFrame(table)
        frame.attrs["qis"] = dict(self.summary)
        return frame

    def to_qiskit(self, num_qubits: int | None = None) -> Any:
        """The sum of each term times its coefficient or value, as a SparsePauliOp in which qubit s is site s."""
        keys, numbers = (self.table[title] for title in self._main_columns())
        weighted = Result(dataclasses.replace(self._outcome, table={"term": keys, "coefficient": numbers}))
        products, error = run_command("paulis", [("hamiltonian", "hamiltonian", weighted)], {})
        if error:
            raise error
        rows = [("".join(factor[0] for factor in factors), [int(factor[1:]) for factor in factors], weight)
                for term, weight in zip(products.table["term"], products.table["coefficient"])
                for factors in [[] if term == "I" else term.split()]]
        width = num_qubits or max(products.summary["sites"], self.summary.get("sites", 0), 1)
        return import_optional("qiskit.quantum_info", "to_qiskit()").SparsePauliOp.from_sparse_list(rows, width)

    def _as_run(self, name: str) -> Run:
        """This result in the form that the plotting functions take, labelled `name` in legends."""
        from ._plot.run import Run
        if "task" not in self.arrays:
            raise InputError("only the results of runs have panels, and can be drawn together")
        return Run(name, {key: value for key, value in self.arrays.items() if "/" not in key}, self.arrays,
                   [term.decode(errors="replace") for term in self.arrays["problem/terms"]])

    def plot(self, *others: Result, panels: str | Sequence[str] = ()) -> Figure:
        """The figure that qis-plot would draw, with the chosen `panels`. The other results are drawn over it."""
        matplotlib = import_optional("matplotlib", "plot()")
        from ._plot.figure import STYLE, draw, draw_table
        with matplotlib.rc_context(STYLE):
            if "task" in self.arrays or others or panels:
                runs = [one._as_run(f"run {number}" if others else "run")
                        for number, one in enumerate([self, *others], 1)]
                figure = draw(runs, panels.split(",") if isinstance(panels, str) else list(panels))
            else:
                keys, numbers = self._main_columns()
                figure = draw_table(numbers, list(self.table[keys]), self.table[numbers], self.errors)
        setattr(figure, "_repr_png_", functools.partial(as_png, figure))  # a notebook shows it even without pyplot
        return figure

    def __repr__(self) -> str:
        return as_text(self._outcome)

    def _repr_html_(self) -> str:
        return as_html(self._outcome)
