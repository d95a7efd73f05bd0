"""Converts operators of Qiskit, OpenFermion, Cirq, PennyLane and dimod to Pauli products, without importing them."""
from __future__ import annotations

import sys
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from typing import Any

from .._errors import InputError
from .sites import Sites

Product = tuple[tuple[Hashable, str], ...]  # the label of each site, with its letter
BINARY_WARNING = ("a BINARY variable of dimod is (1 + Z)/2, as dimod converts it to a spin. So its 1 is Z = +1, "
                  "though in bit strings and arrays 1 is Z = -1. N = (1 - Z)/2 therefore counts its 0s; "
                  "flip=True makes N count the 1s of records")


@dataclass
class Operator:
    """A weighted sum of Pauli products, whose sites still have the labels that the other library gave them."""
    products: list[tuple[Product, complex]]
    sites: int = 0  # the number of qubits, if the operator declares one

    def text(self, sites: Sites) -> str:
        """The whole sum as the text of one term, such as "0.5 X0 X1 + Z2"."""
        return " + ".join(("" if weight == 1 else f"{weight if weight.imag else weight.real!r} ")
                          + product_text(product, sites) for product, weight in self.products) or "0 I"


def product_text(product: Product, sites: Sites) -> str:
    factors = sorted((sites.numbers[label], letter) for label, letter in product if letter != "I")
    return " ".join(f"{letter}{site}" for site, letter in factors) or "I"


def make_operator(pairs: Iterable[tuple[Iterable[tuple[Hashable, str]], Any]], sites: int = 0) -> Operator:
    """Makes an Operator from pairs of a product and its coefficient. If any coefficient is complex, equal products are
    summed, since their imaginary parts may cancel, as in the square of an operator.
    """
    try:
        products = [(tuple(product), complex(weight)) for product, weight in pairs]
    except TypeError as error:
        raise InputError(f"the operator has a coefficient that is no number; bind its parameters ({error})") from None
    if any(weight.imag for _, weight in products):
        sums: dict[frozenset[tuple[Hashable, str]], tuple[Product, complex]] = {}
        for product, weight in products:
            first, total = sums.get(frozenset(product), (product, 0))
            sums[frozenset(product)] = first, total + weight
        products = list(sums.values())
    return Operator(products, sites)


def from_qiskit(operator: Any) -> Operator | None:
    info = sys.modules.get("qiskit.quantum_info")
    if info and hasattr(operator, "as_paulis"):
        operator = operator.as_paulis()  # a SparseObservable may have projectors
    elif info and isinstance(operator, info.Pauli):
        operator = info.SparsePauliOp(operator)
    if not hasattr(operator, "to_sparse_list"):
        return None
    return make_operator(((zip(map(int, qubits), letters), weight)
                          for letters, qubits, weight in operator.to_sparse_list()), operator.num_qubits)


def from_openfermion(operator: Any) -> Operator | None:
    if not hasattr(operator, "actions"):
        return None
    if not set(operator.actions) <= set("XYZ"):
        raise InputError(f"a {type(operator).__name__} is not of qubits; map it first, as by jordan_wigner")
    return make_operator(operator.terms.items())


def from_cirq(operator: Any) -> Operator | None:
    cirq = sys.modules["cirq"]
    if isinstance(operator, cirq.BaseDensePauliString):
        strings, sites = [operator.on(*cirq.LineQubit.range(len(operator)))], len(operator)
    elif isinstance(operator, (cirq.PauliSum, cirq.PauliString)):
        strings, sites = list(operator) if isinstance(operator, cirq.PauliSum) else [operator], 0
    else:
        return None
    return make_operator(((((qubit, str(pauli)) for qubit, pauli in string.items()), string.coefficient)
                          for string in strings), sites)


def from_pennylane(operator: Any) -> Operator | None:
    sentence = getattr(operator, "pauli_rep", None)
    if sentence is None and hasattr(operator, "wires"):
        raise InputError(f"this {type(operator).__name__} is no sum of Pauli products; see pennylane.pauli_decompose")
    return None if sentence is None else make_operator((word.items(), weight) for word, weight in sentence.items())


def from_dimod(model: Any) -> Operator | None:
    if not hasattr(model, "to_ising"):
        return None
    fields, couplings, offset = model.to_ising()
    return make_operator([*((((label, "Z"),), field) for label, field in fields.items()),
                          *((((one, "Z"), (other, "Z")), coupling) for (one, other), coupling in couplings.items()),
                          *([((), offset)] if offset else [])])


OPERATOR_READERS: dict[str, Callable[[Any], Operator | None]] = {
    "qiskit": from_qiskit, "openfermion": from_openfermion, "cirq": from_cirq, "pennylane": from_pennylane,
    "dimod": from_dimod}


def libraries_of(thing: object) -> list[str]:
    """The packages that define an object's class and its base classes."""
    return [kind.__module__.partition(".")[0] for kind in type(thing).__mro__]


def is_from_quantum_library(thing: object) -> bool:
    """Whether the object is from one of the libraries of OPERATOR_READERS. PennyLane's arrays do not count."""
    return not hasattr(thing, "tolist") and any(name in OPERATOR_READERS for name in libraries_of(thing))


def read_operator(thing: Any, sites: Sites) -> Operator | None:
    """Converts an operator and adds its labels to `sites`. Returns None for anything that is no operator."""
    reader = next((OPERATOR_READERS[name] for name in libraries_of(thing) if name in OPERATOR_READERS), None)
    operator = reader(thing) if reader else None
    if operator and reader is from_dimod and thing.vartype.name == "BINARY":
        sites.warn(BINARY_WARNING)
    if operator:
        sites.add_labels(thing.wires if reader is from_pennylane else ())
        sites.add_labels(label for product, _ in operator.products for label, _ in product)
    return operator


def read_term(thing: Any, sites: Sites) -> str | Operator:
    """Reads a term given as text, as an operator, or as a key of OpenFermion's such as ((0, "X"), (1, "Y"))."""
    if isinstance(thing, str):
        return thing
    if isinstance(thing, tuple) and all(isinstance(pair, tuple) and pair[1:] in [("X",), ("Y",), ("Z",)]
                                        for pair in thing):
        sites.add_labels(label for label, _ in thing)
        return make_operator([(thing, 1)])
    operator = read_operator(thing, sites)
    if operator is None:
        raise InputError(f"a term is text such as 'X0 X1', or an operator; not {thing!r:.60}")
    return operator
