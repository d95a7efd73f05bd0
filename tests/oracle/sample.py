"""Any curve of a model's rows, with its corrections, built on ion.py and magnet.py. It shares nothing with qis.

Energies are in kelvin, fields in tesla, and molar quantities in cgs units for a mole of whole systems.
"""
from __future__ import annotations

import functools
import re
from collections.abc import Mapping, Sequence

import ion
import numpy as np
from magnet import BOHR, CURIE, Magnet
from scipy import constants, optimize, special

Axis = Sequence[float] | str  # a direction, or "powder"
G_ROWS = {"g": ["xx", "yy", "zz"], "g_perp": ["xx", "yy"], "gx": ["xx"], "gy": ["yy"], "gz": ["zz"],
          "gxy": ["xy", "yx"], "gxz": ["xz", "zx"], "gyz": ["yz", "zy"]}
CORRECTIONS = ["chi0", "molecular_field", "zJ", "impurity", "phonons3", "phonons5", "scale", "background", "shift",
               "linewidth"]


def name_and_indices(label: str) -> tuple[str, list[int] | None]:
    name, _, rest = label.partition("(")
    return name, [int(index) for index in rest.rstrip(")").split()] if rest else None


@functools.cache
def operator(spins: tuple[float, ...], label: str) -> np.ndarray:
    """A term of magnet.py, or D, E or a Stevens operator on the sites in its brackets or on all."""
    name, sites = name_and_indices(label)
    if not re.fullmatch(r"D|E|O\d_-?\d", name):
        return Magnet(spins).term(label).toarray()

    def on_one(spin: float) -> np.ndarray:
        x, y, z = (Magnet([spin]).spin(axis, 0).toarray() for axis in "xyz")
        return (z @ z - spin * (spin + 1) / 3 * np.eye(len(z)) if name == "D" else x @ x - y @ y if name == "E"
                else ion.stevens(spin, int(name[1]), int(name[3:])))

    return sum(functools.reduce(lambda a, b: np.kron(b, a), [
        on_one(spin) if other == site else np.eye(round(2 * spin + 1)) for other, spin in enumerate(spins)])
        for site in sites or range(len(spins)))


class Sample:
    """Later rows of g go before earlier ones. `own_g` is that of a site without any."""
    def __init__(self, spins: Sequence[float], rows: Mapping[str, float], own_g: float = 2, impurity_spin: float = 0.5,
                 nodes: int = 12):
        self.rows, self.impurity_spin, self.nodes = rows, impurity_spin, nodes
        g = [own_g * np.eye(3) for _ in spins]
        self.h = 0 * operator(tuple(spins), "Sz0")
        for label, value in rows.items():
            name, sites = name_and_indices(label)
            for site in sites or range(len(spins)) if name in G_ROWS else []:
                for a, b in G_ROWS[name]:
                    g[site]["xyz".index(a), "xyz".index(b)] = value
            if name not in G_ROWS and name not in CORRECTIONS:
                self.h = self.h + value * operator(tuple(spins), label)
        self.mu = ion.moments(spins, g)

    def of_curve(self, name: str, curve: int) -> float:
        return self.rows.get(f"{name}({curve})", self.rows.get(name, name == "scale"))

    def levels(self, field: float = 0, axis: Axis = (0, 0, 1)) -> np.ndarray:
        along = np.tensordot(np.divide(axis, np.linalg.norm(axis)), self.mu, 1)
        levels = np.linalg.eigvalsh(self.h - BOHR * field * along)
        return levels - levels[0]

    def bare_moment(self, temperature: float, field: float, axis: Axis) -> float:
        if isinstance(axis, str):
            return ion.powder(self.h, self.mu, field, [temperature], self.nodes)[0]
        return ion.magnetization(self.h, self.mu, axis, field, [temperature])[0]

    def bare_chi(self, temperature: float, axis: Axis) -> float:
        mu = self.mu if isinstance(axis, str) else np.tensordot([np.divide(axis, np.linalg.norm(axis))], self.mu, 1)
        return ion.susceptibility(self.h, mu, [temperature]).mean()

    def spins_alone(self, function: str, temperature: float, field: float, axis: Axis) -> float:
        """chi, magnetization, heat_capacity or entropy, with the molecular field."""
        coupling = self.rows.get("molecular_field", self.rows.get("zJ", 0) / CURIE)
        if function == "chi" and not field:
            return 1 / (1 / self.bare_chi(temperature, axis) - coupling)
        if function == "magnetization" and not field:
            return 0  # by time reversal, which the terms must have
        if function in ("chi", "magnetization"):
            moment = self.bare_moment(temperature, field, axis)
            if coupling:
                moment = optimize.newton(
                    lambda m: m - self.bare_moment(temperature, field + coupling * CURIE / BOHR * m, axis), moment,
                    x1=0.9 * moment, tol=1e-14 * abs(moment), rtol=1e-13)
            return moment if function == "magnetization" else CURIE * moment / (BOHR * field)
        x = self.levels(field, axis) / temperature
        p = special.softmax(-x)
        return constants.R * (p @ (x - p @ x)**2 if function == "heat_capacity" else special.entr(p).sum())

    def thermal(self, function: str, temperature: float, field: float, axis: Axis) -> float:
        value, fraction = self.spins_alone(function, temperature, field, axis), self.rows.get("impurity", 0)
        if fraction:
            value += fraction * (free_spin(self.impurity_spin).spins_alone(function, temperature, field, (0, 0, 1))
                                 - value)
        phonons = self.rows.get("phonons3", 0) * temperature**3 + self.rows.get("phonons5", 0) * temperature**5
        return value + {"chi": self.rows.get("chi0", 0), "heat_capacity": phonons}.get(function, 0)

    def point(self, quantity: str, temperature: float, field: float = 0, axis: Axis = (0, 0, 1),
              curve: int = 0) -> float:
        function = {"chiT": "chi", "1/chi": "chi", "C/T": "heat_capacity", "entropy_change": "entropy"}.get(quantity)
        value = self.thermal(function or quantity, temperature, field, axis)
        value -= self.thermal("entropy", temperature, 0, axis) if quantity == "entropy_change" else 0
        value *= self.of_curve("scale", curve)
        return 1 / value if quantity == "1/chi" else value * temperature**{"chiT": 1, "C/T": -1}.get(quantity, 0)

    def spectrum(self, temperature: float, energies: np.ndarray, resolution: np.ndarray, curve: int = 0,
                 unit: float = 1) -> np.ndarray:
        """The energies and the resolution are in a unit of so many kelvin, and the intensity is for each such."""
        lines = ion.neutron(self.h, self.mu, temperature, unit * energies - self.of_curve("shift", curve),
                            unit * np.broadcast_to(resolution, energies.shape), self.of_curve("linewidth", curve))
        return self.of_curve("scale", curve) * unit * lines + self.of_curve("background", curve)


@functools.cache
def free_spin(spin: float) -> Sample:
    return Sample([spin], {})
