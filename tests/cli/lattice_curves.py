"""Curves of magnets on the shipped lattices, computed exactly, to compare with those of the expansion."""
import functools
from typing import NamedTuple

import ising
import numpy as np
from laboratory import curve, last
from support import HAS_RESULT, qis

# For each lattice: the sites in a unit cell, the size in cells of an open piece that a transfer matrix can solve, and
# the size of one that an exact engine can.
LATTICES = {"chain": (1, (60,), (12,)), "alternating": (2, (30,), (6,)), "ladder": (2, (30,), (6,)),
            "square": (1, (11, 11), (3, 4)), "triangular": (1, (7, 7), (3, 4)), "honeycomb": (2, (6, 6), (2, 3)),
            "kagome": (3, (5, 5), (2, 2)), "cubic": (1, (3, 3, 3), (2, 2, 3)), "pyrochlore": (4, (2, 2, 2), (1, 1, 3))}
MEASURED = [("heat_capacity", 0), ("chi", 0), ("magnetization", 0.4)]


class Magnet(NamedTuple):
    """`exact` has a curve for each entry of MEASURED, and `uncertainty` bounds the error of those curves."""
    lattice: str
    text: str
    temperatures: np.ndarray
    exact: np.ndarray
    uncertainty: np.ndarray | float = 0


def name_of(name, cells, ends=":open"):
    return f"{name}:{'x'.join(map(str, cells))}{ends}"


@functools.cache
def bonds_of(lattice):
    found = qis("lattice", lattice)
    return int(found["sites"]), [(int(row["site"]), int(row["partner"]), row["classes"] == "nnn")
                                 for row in found.rows if row["kind"] == "bond"]


def temperatures_for(name, further, scale=1):
    """From a fifth of the mean-field temperature to eight times that."""
    sites, bonds = bonds_of(name_of(name, [5] * len(LATTICES[name][1]), ""))
    mean_field = sum(abs(further) if is_further else 1 for *_, is_further in bonds) * 2 / sites
    return scale * mean_field * np.geomspace(0.2, 8, 9)


def ising_piece(lattice, first, further, temperatures):
    sites, bonds = bonds_of(lattice)
    weighted = [(a, b, further if is_further else first) for a, b, is_further in bonds if further or not is_further]
    by_field = {field: ising.curves(sites, weighted, temperatures, field) for field in {f for _, f in MEASURED}}
    return np.array([by_field[field][quantity] for quantity, field in MEASURED])


def text_of(term, first, further):
    return "".join(f"{term.replace('@', '@' + kind)},{j}\n" for kind, j in [("nn", first), ("nnn", further)] if j)


def finite_ising(name, first, further):
    lattice, temperatures = name_of(name, LATTICES[name][1]), temperatures_for(name, further)
    return Magnet(lattice, text_of("ZZ@", first, further), temperatures,
                  ising_piece(lattice, first, further, temperatures))


def infinite_ising(name, first, further):
    """The infinite lattice's curves, as the change in an open piece's when it grows by a cell in each direction.

    The uncertainty is twice the difference from the same estimate on smaller pieces.
    """
    sites, cells, _ = LATTICES[name]
    temperatures = temperatures_for(name, further)
    piece = functools.cache(lambda size: ising_piece(name_of(name, size), first, further, temperatures))

    def bulk(size):
        return sum((-1)**sum(less) * piece(tuple(np.subtract(size, less))) for less in np.ndindex(*[2] * len(size))
                   if min(np.subtract(size, less)) > 0) / sites

    exact = bulk(cells)
    return Magnet(f"{name}:inf", text_of("ZZ@", first, further), temperatures, exact,
                  2 * np.max([abs(exact - bulk(np.subtract(cells, less))) for less in [1, 2] if min(cells) >= less], 0))


def small_quantum(name, first, further):
    lattice, text = name_of(name, LATTICES[name][2]), text_of("SS@", first, further)
    temperatures = temperatures_for(name, further, 0.4)
    return Magnet(lattice, text, temperatures,
                  np.array([last(measure(text, lattice, temperatures, *one)) for one in MEASURED]))


def free_fermions(weak):
    """The infinite XX chain whose bonds are 1 and `weak` in turn. chi is at zero field."""
    temperatures, k = np.geomspace(0.1, 4, 9), (np.arange(2000) + 0.5) * np.pi / 2000
    band = abs(1 + weak * np.exp(1j * k)) / 2
    x, in_field = (np.add.outer(np.r_[band, -band], [2 * field] * 9) / (2 * temperatures) for field in [0, 0.4])
    exact = [(x / np.cosh(x))**2, 1 / (temperatures * np.cosh(x)**2), np.tanh(in_field)]
    return Magnet("alternating:inf", f"SxSx@strong + SySy@strong,1\nSxSx@weak + SySy@weak,{weak}\n", temperatures,
                  np.mean(exact, axis=1))


def measure(text, lattice, temperatures, quantity, field, *options, **more):
    return curve(text, quantity, temperatures, "--field", field, "--axis", "z", "--lattice", lattice, *options, **more)


def understatements(magnet, *options):
    """Returns each point's ratio of true error to truncation, and its truncation relative to the exact value.

    The ratio is 0 where rounding and the uncertainty of the exact value explain the error.
    """
    found = [measure(magnet.text, magnet.lattice, magnet.temperatures, *one, "--engine", "expansion", *options,
                     code=HAS_RESULT) for one in MEASURED]
    rounding = 1e-9 * (1 + abs(magnet.exact))
    errors = abs([last(one) for one in found] - magnet.exact) - magnet.uncertainty - rounding
    truncations = np.array([one.column("truncation") for one in found])
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(errors > 0, errors / truncations, 0), truncations / (abs(magnet.exact) + 1e-300)
