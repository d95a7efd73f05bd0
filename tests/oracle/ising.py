"""Curves of Ising spins on any narrow graph, by a transfer matrix that takes in one site at a time."""
from __future__ import annotations

from collections.abc import Sequence

import numpy as np

SPIN = np.array([1.0, -1.0])


def curves(sites: int, bonds: Sequence[tuple[int, int, float]], temperatures: np.ndarray,
           field: float = 0) -> dict[str, np.ndarray]:
    """For H = sum of J Z Z + field * sum of Z, with the moment -sum of Z. chi is the slope of the magnetization."""
    beta = 1 / np.asarray(temperatures)
    last_partner = list(range(sites))
    for a, b, _ in bonds:
        last_partner[min(a, b)] = max(last_partner[min(a, b)], a, b)
    # Sums of the weight times 1, E, E^2, M and M^2, for each temperature and each state of the sites in `front`.
    sums, front = np.zeros((5, len(beta))), []
    sums[0] = 1
    for site in range(sites):
        front.append(site)
        spin = {other: SPIN.reshape([2 if s == other else 1 for s in front]) for other in front}
        energy = spin[site] * (field + sum(j * spin[min(a, b)] for a, b, j in bonds if max(a, b) == site))
        one, e, ee, m, mm = sums[..., None]
        parts = one, e + energy * one, ee + 2 * energy * e + energy**2 * one, m - spin[site] * one, \
            mm - 2 * spin[site] * m + one
        sums = np.array(np.broadcast_arrays(*parts)) * np.exp(-np.multiply.outer(beta, energy))
        sums = sums.sum(axis=tuple(2 + i for i, other in enumerate(front) if last_partner[other] == site))
        front = [other for other in front if last_partner[other] > site]
        sums /= sums[0].sum(axis=tuple(range(1, 1 + len(front))), keepdims=True)
    _, e, ee, m, mm = sums
    return {"heat_capacity": beta**2 * (ee - e * e), "magnetization": m, "chi": beta * (mm - m * m)}
