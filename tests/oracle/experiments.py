"""Shots of imperfect experiments, drawn with NumPy alone. A shot is a row of bits, and 1 is the eigenvalue -1."""
import functools

import numpy as np
from gibbs import Family
from scipy.linalg import expm

# The rotations that take the eigenvector +1 of each letter to bit 0
TO_BASIS = {"X": np.array([[1, 1], [1, -1]]) / 2**0.5, "Y": np.array([[1, -1j], [1, 1j]]) / 2**0.5, "Z": np.eye(2)}


def on_sites(matrices):
    """The tensor product in which site s is bit s of the index."""
    return functools.reduce(np.kron, matrices[::-1])


def gibbs_state(terms, coefficients, sites=0):
    state = expm(Family(terms, sites).matrix(-np.asarray(coefficients, float)))
    return state / state.trace()


def measure(state, basis, shots, random):
    """Independent shots of a density matrix, in the order drawn."""
    rotation = on_sites([TO_BASIS[letter] for letter in basis])
    chances = np.maximum(np.einsum("ij,ij->i", rotation @ state, rotation.conj()).real, 0)
    outcomes = random.choice(len(state), shots, p=chances / chances.sum())
    return (outcomes[:, None] >> np.arange(len(basis)) & 1).astype(np.uint8)


def misread(bits, p01, p10, random):
    """Reads 1 for 0 with the chance p01, and 0 for 1 with p10. Each may have a number for every site."""
    return bits ^ (random.random(bits.shape) < np.where(bits, p10, p01))


def quenched_state(terms, coefficients, bits, time):
    """The pure state at `time` after the product state `bits`."""
    vector = expm(-1j * time * Family(terms).matrix(coefficients))[:, sum(bit << i for i, bit in enumerate(bits))]
    return np.outer(vector, vector.conj())


def noisy_circuit(sites, angles, noise, shots, random):
    """A circuit that would prepare an Ising chain: a rotation of each qubit, then a ladder of CNOT gates.

    After each gate, each of its two qubits flips with the chance `noise`.
    """
    bits = (random.random((shots, sites)) < np.sin(np.asarray(angles) / 2)**2).astype(np.uint8)
    for site in range(1, sites):
        bits[:, site] ^= bits[:, site - 1]
        bits[:, site - 1:site + 1] ^= random.random((shots, 2)) < noise
    return bits


def ising_chain(fields, bonds, shots, random):
    """Independent shots of the open chain sum fields[i] Z_i + sum bonds[i] Z_i Z_i+1, by its transfer matrices."""
    spins, messages = np.array([1, -1]), [np.ones(2)]
    for field, bond in zip(fields[:0:-1], bonds[::-1]):
        message = np.exp(-bond * np.outer(spins, spins) - field * spins) @ messages[0]
        messages.insert(0, message / message.sum())
    bits = np.zeros((shots, len(fields)), np.uint8)
    for site, message in enumerate(messages):
        local = fields[site] + (bonds[site - 1] * spins[bits[:, site - 1]] if site else 0)
        bits[:, site] = random.random(shots) < 1 / (1 + message[0] / message[1] * np.exp(-2 * local))
    return bits


def metropolis(fields, bonds, shots, steps, random):
    """A Markov chain of that Ising chain, from equilibrium, with `steps` single-spin updates between two shots."""
    spins = [0, *(1 - 2 * ising_chain(fields, bonds, 1, random)[0].astype(int)).tolist(), 0]
    fields, bonds, rows = [0, *map(float, fields)], [0, *map(float, bonds), 0], []
    sites = random.integers(1, len(fields), (shots, steps)).tolist()
    for chosen, limits in zip(sites, random.exponential(0.5, (shots, steps)).tolist()):
        for i, limit in zip(chosen, limits):
            if -spins[i] * (fields[i] + bonds[i - 1] * spins[i - 1] + bonds[i] * spins[i + 1]) < limit:
                spins[i] = -spins[i]
        rows.append(spins[1:-1])
    return (np.array(rows) < 0).astype(np.uint8)


def axial_powder_moment(spin, anisotropy, g, temperatures, zeeman):
    """The moment in muB of a powder with H = anisotropy Sz^2 + zeeman n.g.S, for a diagonal g with gx = gy."""
    m = np.arange(-spin, spin + 1)
    raising = np.diag(np.sqrt(spin * (spin + 1) - m[:-1] * (m[:-1] + 1)), -1)
    cosines, weights = np.polynomial.legendre.leggauss(48)
    along = np.array([g[0] * np.sqrt(1 - c * c) * (raising + raising.T) / 2 + g[2] * c * np.diag(m) for c in cosines])
    moments = []
    for temperature, field in np.broadcast(temperatures, zeeman):
        levels, vectors = np.linalg.eigh(anisotropy * np.diag(m * m) + field * along)
        chances = np.exp((levels[:, :1] - levels) / temperature)
        of_levels = np.einsum("dia,dij,dja->da", vectors, along, vectors)
        moments.append(-weights @ ((chances * of_levels).sum(1) / chances.sum(1)) / 2)
    return np.array(moments)
