"""Curves in a field along any axis, with kB = muB = 1, from one dense eigh. It shares nothing with qis."""
from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from magnet import Magnet
from scipy import special


def point(magnet: Magnet, h: np.ndarray, g: Sequence[float], quantity: str, temperature: float, field: float = 0,
          axis: Sequence[float] = (0, 0, 1)) -> float:
    """The quantity is chi, magnetization, heat_capacity, entropy or a term."""
    moment = -sum(factor * part / np.linalg.norm(axis) * magnet.spin(name, site).toarray()
                  for site, factor in enumerate(g) for name, part in zip("xyz", axis))
    levels, vectors = np.linalg.eigh(h - field * moment)
    x = (levels - levels[0]) / temperature
    p = special.softmax(-x)
    if quantity == "heat_capacity":
        return p @ (x - p @ x)**2
    if quantity == "entropy":
        return special.entr(p).sum()
    probe = moment if quantity in ("chi", "magnetization") else magnet.term(quantity).toarray()
    probe = vectors.conj().T @ probe @ vectors
    mean = p @ probe.diagonal().real
    if quantity != "chi" or field:
        return mean / field if quantity == "chi" else mean
    duhamel = np.maximum.outer(p, p) * special.exprel(-abs(np.subtract.outer(x, x)))
    return ((duhamel * abs(probe)**2).sum() - mean**2) / temperature


def sphere(nodes: int) -> list[tuple[np.ndarray, float]]:
    """Directions and weights over the whole of it, with no use of any symmetry."""
    heights, weights = np.polynomial.legendre.leggauss(nodes)
    return [(np.array([np.sqrt(1 - z * z) * np.cos(phi), np.sqrt(1 - z * z) * np.sin(phi), z]), w / (4 * nodes))
            for z, w in zip(heights, weights) for phi in np.arange(2 * nodes) * np.pi / nodes]
