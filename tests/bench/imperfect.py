"""The benchmark's sections for imperfect data: many seeds of the experiments in tests/cli/trials.py."""
import functools
import multiprocessing
import os
import tempfile

import numpy as np
from curves import curves
from records import records
from shots import PSEUDO, SAMPLED
from support import QIS, qis
from timing import Comparison, header, print_comparison, row
from trials import (READOUT, annealer, circuit, classical_annealer, classical_chain, cobalt, dimer, few_of_many,
                    many_qubits, markov_chain, quench, qubits, spin_glass)

FLIPS = {"flips": (0.01, 0.05)}


def tenfold(bits):
    return np.repeat(bits, 10, 0)


def in_order(bits):
    return bits[np.lexsort(bits.T)]


def run_seed(trial, options, more, seed):
    """The summary, the misses in error bars, and whether a term that is truly 0 has been kept."""
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        words, truth = trial(seed, **options)
        found = qis(*words, *more, code=(0, 3, 4))
    if truth is None or "error" not in found.rows[0]:
        return found.summary, [], False
    is_fitted = found["error"] > 0
    return (found.summary, (found["coefficient"] - truth)[is_fitted] / found["error"][is_fitted],
            (is_fitted & (truth == 0)).any())


def run_seeds(trial, options, more, count):
    with multiprocessing.Pool(2) as pool:
        return list(zip(*pool.map(functools.partial(run_seed, trial, options, more), range(count))))


def count_of(summaries, goodness):
    return sum(summary["goodness"] == goodness for summary in summaries)


def imperfect_bars():
    """How often error bars cover the truth on imperfect data"""
    header("Data", "Seeds", "Within one error bar", "Beyond three", "Poor")
    for name, trial, options, more, count in [
            ("6 qubits in two bases, misread", qubits, FLIPS, READOUT, 200),
            ("6 qubits in nine bases, misread", qubits, {"is_generic": True, **FLIPS}, READOUT, 50),
            ("100 qubits by the expansion, misread", many_qubits, FLIPS, READOUT, 20),
            ("A classical chain of 60, misread", classical_chain, FLIPS, READOUT, 50),
            ("A Markov chain of 30 spins", markov_chain, {}, [], 60),
            ("A chain of 30, each row ten times", classical_chain, {"sites": 30, "shots": 4000, "arrange": tenfold}, [],
             60),
            ("A chain of 30, as drawn", classical_chain, {"sites": 30}, [], 60),
            ("The same, sorted", classical_chain, {"sites": 30, "arrange": in_order}, [], 60),
            ("An annealer's β and field, from Z", annealer, {}, [], 300),
            ("χ without errors, relative noise", dimer, {"relative": 0.01}, [], 1000),
            ("The same, absolute noise", dimer, {"absolute": 0.01}, [], 1000),
            ("The same, each row five times", dimer, {"absolute": 0.01, "copies": 5}, [], 1000),
            *((f"χT at {points} points, {kind} noise", dimer, {kind: 0.01, "points": points, "quantity": "chiT"},
               [], 1000) for points in [8, 4] for kind in ["absolute", "relative"])]:
        summaries, scores, _ = run_seeds(trial, options, more, count)
        scores = abs(np.concatenate(scores))
        row(name, count, f"{np.mean(scores < 1):.1%}", f"{np.mean(scores > 3):.1%}", count_of(summaries, "poor"))


def wrong_models():
    """How often a wrong model is poor"""
    header("Data and model", "Poor, of 100")
    for name, trial, options in [
            ("A noisy circuit, with `--sparse`", circuit, {}),
            ("The same with flips in its gates alone", circuit, {"shots": 100000, "noise": 0.03, "flips": (0, 0)}),
            ("An annealer, without its transverse field", classical_annealer, {}),
            ("A quenched state", quench, {}),
            ("Cobalt with an isotropic g", cobalt, {}), ("The same without errors", cobalt, {"has_errors": False}),
            ("Flips ignored: a classical chain of 60", classical_chain, FLIPS),
            ("Flips ignored: 100 qubits", many_qubits, FLIPS),
            *((f"Flips ignored: 6 qubits, {shots:,} shots a basis", qubits, {"shots": shots, **FLIPS})
              for shots in [100000, 10000])]:
        row(name, count_of(run_seeds(trial, options, [], 100)[0], "poor"))


def right_models():
    """How often a right model is poor"""
    header("Data and route", "Seeds", "Poor", "Unchecked", "With a false term")
    for name, trial, options, more, count in [
            ("6 qubits in two bases", qubits, {}, [], 300),
            ("4 qubits in nine bases, misread", qubits, {"sites": 4, "is_generic": True, **FLIPS}, READOUT, 300),
            ("4 cold qubits, 500 shots a basis", qubits, {"sites": 4, "strength": 1.5, "shots": 500}, [], 300),
            ("5 cold qubits, `--sparse`", few_of_many, {"strength": 1.5}, [], 300),
            ("The same, colder", few_of_many, {"strength": 2}, [], 300),
            ("20 qubits by the expansion", many_qubits, {"sites": 20}, [], 100),
            ("10 classical spins, exactly", classical_chain, {"sites": 10}, [], 300),
            ("The same with all pairs, by pseudolikelihood", classical_chain, {"sites": 10, "every_pair": True}, PSEUDO,
             300),
            ("A classical chain of 60, misread", classical_chain, FLIPS, READOUT, 100),
            ("A glass of 32 spins", spin_glass, {}, [], 200),
            ("A glass of 16, by Monte Carlo", spin_glass, {"height": 4}, SAMPLED, 50),
            ("A Markov chain of 30 spins", markov_chain, {}, [], 100),
            ("The same with all pairs and `--sparse`", markov_chain, {"every_pair": True}, ["--sparse"], 100),
            ("An annealer, by `fit`", annealer, {"sites": 6, "shots": 20000}, [], 300),
            ("χ with errors", dimer, {"relative": 0.01, "has_errors": True}, [], 1000),
            ("χ without errors", dimer, {"relative": 0.01}, [], 1000)]:
        summaries, _, false_terms = run_seeds(trial, options, more, count)
        row(name, count, count_of(summaries, "poor"), count_of(summaries, "unchecked"),
            sum(false_terms) if trial is few_of_many or "--sparse" in more else "")


def check_cost():
    """The sections records and curves, in turns with --no-check as the other build"""
    earlier = Comparison.program, Comparison.options, Comparison.times
    Comparison.program, Comparison.options, Comparison.times = QIS, ["--no-check"], {}
    for section in [records, curves]:
        section()
        print()
    print_comparison()
    Comparison.program, Comparison.options, Comparison.times = earlier


SECTIONS = [imperfect_bars, wrong_models, right_models, check_cost]
