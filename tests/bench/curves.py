"""The benchmark's sections for curves."""
import itertools
import time

import numpy as np
from laboratory import curve, last, model
from lattice_curves import LATTICES, finite_ising, free_fermions, infinite_ising, small_quantum, understatements
from magnet import Magnet
from scipy import optimize
from support import write
from timing import header, row, timed

CHI_T = [("chiT", "2:300:50:log", 0)]
COPPER = [("chi", "2:18:34", 0), ("heat_capacity", "0.5:4.3:106", 0), ("heat_capacity", "0.5:4.3:40", 2.82),
          ("heat_capacity", "0.5:4.3:27", 3.57)]


def bonds(sites, first=0, step=1):
    return " + ".join(f"S{i}.S{(i + 1) % sites}" for i in range(first, sites, step))


# Spins, rows, their true values and first guesses, and curves
CASES = {
    "A dimer": ([0.5] * 2, ["-2 S0.S1", "g"], [-48, 1.99], [-30, 2], CHI_T),
    "An alternating ring of 8, χ and C in three fields": (
        [0.5] * 8, [bonds(8, 0, 2), bonds(8, 1, 2), "g"], [5.2, 1.1, 2.33], [4, 2, 2.1], COPPER),
    "A ring of 5/2, 1/2, 1/2, 5/2, 1/2, 1/2 with two g": (
        [2.5, 0.5, 0.5] * 2, ["S0.S1 + S3.S4", "S1.S2 + S4.S5", "S2.S3 + S5.S0", "g(0 3)", "g"],
        [90, 12, -25, 1.98, 2.1], [70, 8, -15, 2, 2], CHI_T),
    "A ring of eight 3/2": ([1.5] * 8, [bonds(8), "g"], [16.9, 1.98], [10, 2], CHI_T),
    "The same with alternating bonds": ([1.5] * 8, [bonds(8, 0, 2), bonds(8, 1, 2), "g"], [20, 12, 1.98], [17, 15, 2],
                                        CHI_T)}


def measure(text, curves, *options):
    return [curve(text, quantity, points, "--field", field, "--noise", 0.002, "--seed", seed, *options)
            for seed, (quantity, points, field) in enumerate(curves)]


def fit_with_scipy(spins, rows, guess, curves, data):
    start, magnet = time.perf_counter(), Magnet(spins)
    terms = [term for term in rows if term[0] != "g"]

    def misses(values):
        h = magnet.hamiltonian(terms, values)
        g = [next(value for label, value in zip(rows, values) if label == "g" or label[0] == "g" and str(site) in label)
             for site in range(len(spins))]
        return np.concatenate([(magnet.curves(h, g, one["temperature [K]"], field)[quantity] - last(one)) / one["error"]
                               for (quantity, _, field), one in zip(curves, data)])

    return optimize.least_squares(misses, guess, x_scale=np.abs(guess)).x, time.perf_counter() - start


def fit_files(text, data, *options, ranks):
    names = [write(f"curve{i}.csv", one.text) for i, one in enumerate(data)]
    return timed("fit", write("model.csv", text), *names, *options, ranks=ranks)[:2]


def curves():
    """Fits of simulated curves with 0.2% of noise, beside the NumPy oracle with SciPy's least_squares"""
    header("Model", "States", "Ranks", "Seconds", "Evaluations", "Largest miss, in error bars", "Oracle, s", "Ratio",
           "Their distance, in error bars")
    for name, (spins, rows, truth, guess, wanted) in CASES.items():
        data, states = measure(model(rows, truth, spins, "K"), wanted), int(np.prod(2 * np.array(spins) + 1))
        ranks = 2 if states > 1000 else 0
        found, seconds = fit_files(model(rows, guess, spins, "K"), data, ranks=ranks)
        theirs, their_seconds = (None, None) if ranks else fit_with_scipy(spins, rows, guess, wanted, data)
        row(name, states, ranks or 1, seconds, found["evaluations"],
            abs((found["coefficient"] - truth) / found["error"]).max(),
            *([""] * 3 if ranks else [their_seconds, their_seconds / seconds,
                                      abs((found["coefficient"] - theirs) / found["error"]).max()]))


def approximations():
    """Fits of a powder and of an infinite chain, on one rank and on two"""
    header("Model", "Order or nodes", "Truncation", "One rank, s", "Two, s", "Ratio")
    powder = ["-2 S0.S1", "Sz0^2 + Sz1^2", "Sx0^2 - Sy0^2 + Sx1^2 - Sy1^2", "g"]
    chain = ["SS@strong", "SS@weak", "g"]
    cases = {
        "A rhombic dimer of 5/2, M at 21 points and χT": (
            model(powder, [-0.3, 1, 0.1, 2], [2.5], "K"), [],
            measure(model(powder, [-0.5, 2, 0.4, 1.99], [2.5], "K"),
                    [("magnetization", "2,4,8", "1:7:7"), ("chiT", "2:300:50:log", 0.1)], "--axis", "powder")),
        "The infinite alternating chain, χ and C in three fields": (
            model(chain, [4, 2, 2.1], units="K"), ["--lattice", "alternating:inf", "--engine", "expansion"],
            [curve(model(chain, [5.2, 1.17, 2.33], units="K"), quantity, points, "--field", field, "--noise", 0.03,
                   "--seed", seed, "--lattice", "alternating:8", "--per", 1)
             for seed, (quantity, points, field) in enumerate(COPPER)])}
    for name, (text, options, data) in cases.items():
        (found, one), (_, two) = (fit_files(text, data, *options, ranks=ranks) for ranks in [1, 2])
        row(name, found.summary.get("order") or found["powder_nodes"], float(found.summary["truncation"]), one, two,
            one / two)


def curve_honesty():
    """The error of an expanded curve over its truncation, for T from 0.3 to 5 J, against the exact engine"""
    header("Lattice", "Orders", "Points", "Median", "Above 1, %", "Above 3, %", "Largest")
    models = ["SS@nn,1", "SS@nn,-1", "SzSz@nn,2", "SzSz@nn,-2", "SxSx@nn + SySy@nn,1", "SzSz@nn,-2\nSx@site,0.8"]
    measured = [("heat_capacity", 0), ("chi", 0), ("magnetization", 0.4)]
    for lattice, orders in [("chain:12:open", [5, 8, 10]), ("chain:12", [5, 8, 9]), ("ladder:6", [6, 8]),
                            ("square:3x4:open", [4, 6, 7, 9]), ("square:3x4", [6, 8]),
                            ("triangular:3x4:open", [4, 6, 8]), ("kagome:2x2:open", [5, 7, 9]),
                            ("honeycomb:2x3:open", [5, 7, 9])]:
        ratios = []
        for text, (quantity, field) in itertools.product(models, measured):
            if "@site" in text and quantity != "heat_capacity":
                continue
            words = [text, quantity, "0.3:5:12:log", "--field", field, "--axis", "z", "--lattice", lattice]
            exact = last(curve(*words))
            for order in orders:
                found = curve(*words, "--engine", "expansion", "--order", order)
                errors = abs(last(found) - exact)
                ratios += list(errors[errors > 1e-10] / found.column("truncation")[errors > 1e-10])
        row(f"`{lattice}`", ", ".join(map(str, orders)), len(ratios), np.median(ratios),
            *(100 * np.mean(np.greater(ratios, limit)) for limit in [1, 3]), max(ratios))


def lattice_curves():
    """The same on every shipped lattice, with and without second neighbours, at --order 4 to 6 and --max-work 1"""
    header("Lattice", "Points", "With a truncation below 1%, %", "Above 1, %", "Above 3, %", "Largest")
    for name in LATTICES:
        magnets = [make(name, *couplings) for couplings in [(1, 0), (-1, 0), (1, 0.3), (-1, -0.3), (-1, 0.5)]
                   for make in [finite_ising, infinite_ising, small_quantum]]
        magnets += [free_fermions(weak) for weak in [1, 0.7, 0.3] if name == "alternating"]
        ratios, truncations = np.moveaxis(
            [understatements(magnet, *options) for magnet in magnets
             for options in [["--order", 4], ["--order", 5], ["--order", 6], ["--max-work", 1]]], 1, 0)
        row(f"`{name}`", ratios.size, 100 * np.mean(truncations < 0.01),
            *(100 * np.mean(ratios > limit) for limit in [1, 3]), ratios.max())


def coldest():
    """The lowest T / J at which the default work gives chi of Heisenberg spins 1/2 a truncation below 1%"""
    header("Lattice", "Order", "Antiferromagnet", "Ferromagnet")
    temperatures = np.geomspace(0.1, 10, 49)
    for name in ["chain", "ladder", "honeycomb", "square", "kagome", "triangular", "cubic", "pyrochlore"]:
        runs = [curve(f"SS@nn,{j}\n", "chi", temperatures, "--lattice", f"{name}:inf", "--engine", "expansion", ranks=2,
                      code=None) for j in [1, -1]]
        row(f"`{name}:inf`", runs[0].summary["order"],
            *(f"{temperatures[np.flatnonzero(one.column('truncation') > 0.01 * last(one)).max() + 1]:.2g}"
              for one in runs))


SECTIONS = [curves, approximations, curve_honesty, lattice_curves, coldest]
