#!/usr/bin/python3
"""An example for `qis infer --device`: a simulated circuit that prepares a Gibbs state variationally.

A first register draws the bit string b with probability p(b), and layers of Pauli rotations turn |b> into U|b>.
Both are trained to minimise the free energy tr(H rho) - S(rho), whose minimum is exp(-H) / Z.

Reads term,coefficient on standard input and prints term,value[,error]. Meant for up to three qubits.
"""
from __future__ import annotations

import argparse
import csv
import sys
from functools import reduce

import numpy as np

PAULI = {"I": [[1, 0], [0, 1]], "X": [[0, 1], [1, 0]], "Y": [[0, -1j], [1j, 0]], "Z": [[1, 0], [0, -1]]}
Product = tuple[float, dict[int, str]]  # a weight, and the letter on each site


def parse(term: str) -> list[Product]:
    """qis spells every term out, as in `X0 Z1 + -0.5 Y2 + 2 I`."""
    products = []
    for words in map(str.split, term.split(" + ")):
        weight = 1.0 if words[0][0] in PAULI else float(words.pop(0))
        products.append((weight, {int(word[1:]): word[0] for word in words if word != "I"}))
    return products


def matrix(letters: dict[int, str], qubits: int) -> np.ndarray:
    return reduce(np.kron, [np.array(PAULI[letters.get(site, "I")], complex) for site in reversed(range(qubits))])


def circuit(qubits: int) -> list[np.ndarray]:
    """The generators of the rotations, with more of them than a unitary has parameters."""
    layer = [{site: letter} for site in range(qubits) for letter in "YZ"]
    layer += [{site: "X", site + 1: "X"} for site in range(qubits - 1)]
    return [matrix(letters, qubits) for letters in layer * (2 + 2 * 4**qubits // len(layer))]


def free_energy(gates: list[np.ndarray], angles: np.ndarray,
                hamiltonian: np.ndarray) -> tuple[float, np.ndarray, np.ndarray]:
    """The free energy, its gradient and the state. Given the energies of the U|b>, the best p is their softmax."""
    unitary = np.eye(len(hamiltonian), dtype=complex)
    moved = []
    for gate, angle in zip(gates, angles):
        unitary = np.cos(angle) * unitary - 1j * np.sin(angle) * gate @ unitary
        moved.append(unitary.conj().T @ gate @ unitary)
    turned = unitary.conj().T @ hamiltonian @ unitary
    energies = np.diag(turned).real
    log_z = float(np.logaddexp.reduce(-energies))
    chances = np.exp(-energies - log_z)
    gradient = np.array([2 * chances @ np.einsum("ab,ba->a", turned, gate).imag for gate in moved])
    return -log_z, gradient, (unitary * chances) @ unitary.conj().T


def prepare(hamiltonian: np.ndarray, qubits: int) -> np.ndarray:
    """Trains the angles by BFGS with backtracking."""
    gates = circuit(qubits)
    angles, inverse = np.random.default_rng(0).uniform(0, np.pi, len(gates)), np.eye(len(gates))
    value, gradient, state = free_energy(gates, angles, hamiltonian)
    for _ in range(2000):
        if abs(gradient).max() < 1e-7:
            break
        step = -inverse @ gradient
        while (trial := free_energy(gates, angles + step, hamiltonian))[0] > value + 1e-4 * step @ gradient + 1e-14:
            step /= 2
        change = trial[1] - gradient
        if step @ change > 0:
            left = np.eye(len(gates)) - np.outer(step, change) / (step @ change)
            inverse = left @ inverse @ left.T + np.outer(step, step) / (step @ change)
        angles, (value, gradient, state) = angles + step, trial
    return state


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--shots", type=int, help="measure each Pauli product this often, rather than exactly")
    shots = parser.parse_args().shots
    rows = [(row["term"], parse(row["term"]), float(row["coefficient"])) for row in csv.DictReader(sys.stdin)]
    qubits = 1 + max(site for _, products, _ in rows for _, letters in products for site in letters)
    hamiltonian = [c * weight * matrix(letters, qubits) for _, products, c in rows for weight, letters in products]
    state = prepare(np.sum(hamiltonian, axis=0), qubits)

    print("term,value,error" if shots else "term,value")
    for term, products, _ in rows:
        weights = np.array([weight for weight, _ in products])
        means = np.clip([np.vdot(matrix(letters, qubits), state).real for _, letters in products], -1, 1)
        if shots:
            means = 2 * np.random.default_rng().binomial(shots, (1 + means) / 2) / shots - 1
            print(term, weights @ means, np.sqrt(weights**2 @ np.maximum(1 - means**2, 1 / shots) / shots), sep=",")
        else:
            print(term, weights @ means, sep=",")


if __name__ == "__main__":
    main()
