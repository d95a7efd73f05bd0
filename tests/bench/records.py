"""The benchmark's sections for records."""
import numpy as np
from large import glass
from phases import complete_ferromagnet, multispin_ferromagnet, ordered_energy, square_ferromagnet
from shots import SAMPLED, misses, pairs, save, save_bits, save_terms
from support import hamiltonian_table, local2, qis, stored, write
from timing import header, row, timed, timed_peer


def coverage(found, truth):
    kept = found["error"] > 0
    return f"{(abs(found['coefficient'] - truth)[kept] < found['error'][kept]).mean():.1%}"


def spread_out(terms, truth, among):
    known = dict(zip(terms, truth))
    return np.array([known.get(term, 0) for term in among])


def logistic():
    """All pairs of a cold glass of 64 spins, from 500,000 shots, beside scikit-learn"""
    terms, truth, _, bits = glass(8, 8, 1.2, 1, 500000)
    rows, counts = np.unique(1 - 2 * bits.astype(np.int8), axis=0, return_counts=True)
    np.savez("rows.npz", rows=rows, counts=counts)
    truth = spread_out(terms, truth, pairs(64))
    found, seconds, _ = timed("learn", save(rows, counts), "--pairs")
    header("Program", "Seconds", "Ratio", "Largest distance from its own minimum, in error bars",
           "Miss, root mean square")
    row("qis, with error bars", seconds, 1, abs(misses(found, qis("learn", "shots.txt", "--pairs", "--tol", 1e-12,
                                                                  ranks=2)["coefficient"])).max(),
        np.std(found["coefficient"] - truth))
    best = timed_peer("logistic.py", "sklearn", "rows.npz", 1e-10)[0]
    if best:
        peer, time = timed_peer("logistic.py", "sklearn", "rows.npz", 1e-6)
        row("scikit-learn", time, time / seconds,
            abs((peer["coefficient"] - best["coefficient"]) / found["error"]).max(),
            np.std(peer["coefficient"] - truth))


def records():
    """From records to couplings"""
    header("Records", "Options", "Terms", "Seconds", "MB a rank", "Within one error bar", "Bonds above 0.05 missed",
           "False bonds")
    terms, truth, _, bits = glass(12, 80, 0.5, 1, 100000)
    save_bits(bits)
    for words in [["--terms", save_terms(terms)], ["--pairs", "--sparse"]]:
        found, seconds, peak = timed("learn", "shots.txt", *words)
        expected, is_kept = spread_out(terms, truth, found.terms), found["coefficient"] != 0
        row("A glass of 960 spins, 100,000 shots", f"`{' '.join(words).removesuffix(' terms.txt')}`", len(expected),
            seconds, peak, coverage(found, expected), (~is_kept & (abs(expected) > 0.05)).sum(),
            (is_kept & (expected == 0)).sum())
    for height, words in [(16, ["--pairs", "--ridge", "1"]), (6, ["--pairs", *SAMPLED])]:
        terms, truth, _, bits = glass(10, height, 0.5, 1, 280000)
        save_bits(bits)
        found, seconds, peak = timed("learn", "shots.txt", *words)
        row(f"A glass of {10 * height} spins, 280,000 shots", f"`{' '.join(words)}`", len(found.terms), seconds, peak,
            coverage(found, spread_out(terms, truth, found.terms)), "", "")
    terms = [term for term in local2(100) if " " not in term or int(term.split()[1][1:]) % 5]
    truth = np.random.default_rng(0).uniform(-0.25, 0.25, len(terms))
    plan = write("plan.csv", qis("measure", save_terms(terms), "--shots", 90000).text)
    drawn = qis("simulate", write("h.csv", hamiltonian_table(terms, truth)), "--bases", plan, "--seed", 1)
    found, seconds, peak = timed("learn", write("shots.csv", drawn.text), "--terms", "terms.txt",
                                 "--engine", "expansion")
    row("20 blocks of 5 qubits, 90,000 shots in 9 bases", "`--engine expansion`", len(terms), seconds, peak,
        coverage(found, truth), "", "")


def record_plans():
    """Fits of classical spins on two ranks, and what qis plan predicted"""
    header("Spins", "Shots", "Options", "Terms", "Seconds an evaluation", "Planned", "MB a rank", "Planned")
    sweeps = [*SAMPLED, "--samples", 50000]
    for width, height, shots, words in [(12, 80, 100000, ["--terms", "terms.txt"]),
                                        (8, 8, 1000000, ["--terms", "terms.txt"]),
                                        (8, 8, 200000, ["--pairs"]), (10, 16, 50000, ["--pairs"]),
                                        (10, 6, 100000, ["--pairs", *sweeps]),
                                        (10, 40, 100000, ["--terms", "terms.txt", *sweeps])]:
        terms, _, _, bits = glass(width, height, 0.5, 1, shots)
        save_bits(bits), save_terms(terms)
        planned = qis("plan", "shots.txt", *words, "--ranks", 2)
        found, _, peak = timed("learn", "shots.txt", *words, "-o", "run.h5", "--force")
        times = np.diff(stored("run.h5", "trajectory/seconds"))
        # Only the last evaluation of Monte Carlo is sure to have all the sweeps.
        row(width * height, shots, f"`{' '.join(map(str, words))}`", len(found.terms),
            float(times[-1] if "montecarlo" in words else np.median(times)),
            planned["seconds_per_evaluation"], peak, planned.summary["memory_per_rank"])


def sampling():
    """Monte Carlo on a glass of 200 spins, against its transfer matrix"""
    header("Couplings up to", "Sweeps", "Seconds", "Largest error", "Deviations in error bars, root mean square",
           "Largest")
    for strength in [0.5, 1.5, 3]:
        terms, coefficients, values, _ = glass(10, 20, strength, 1, 1)
        found, seconds, _ = timed("simulate", write("h.csv", hamiltonian_table(terms, coefficients)), *SAMPLED)
        scores = misses(found, values, "value")
        row(strength, found["samples"], seconds, found["error"].max(), np.sqrt(np.mean(scores**2)), abs(scores).max())


def try_seeds(name, terms, coefficients, energy, sweeps, seeds=10):
    write("h.csv", hamiltonian_table(terms, coefficients))
    runs = [qis("simulate", "h.csv", *SAMPLED, "--samples", sweeps, "--seed", seed) for seed in range(seeds)]
    warns = np.array(["has not mixed" in found.messages for found in runs])
    scores = np.array([abs(found["energy"] - energy) / found["energy_error"] for found in runs])
    row(name, sweeps, f"{warns.sum()} of {seeds}", *(scores[among].max() if among.any() else "" for among in [
        warns, ~warns]))


def mixing():
    """Whether Monte Carlo warns where it is wrong, and only there"""
    header("System", "Sweeps", "Seeds that warn", "Largest miss of the energy in error bars, with a warning", "Without")
    terms, coefficients, _ = multispin_ferromagnet(400, 3, 0.35, 0)
    for sweeps, seeds in [(20000, 10), (200000, 3)]:
        try_seeds("Products of 3 among 400 spins", terms, coefficients, ordered_energy(terms, coefficients), sweeps,
                  seeds)
    for order, strength in [(3, 0.25), (4, 0.3)]:
        terms, coefficients, _ = multispin_ferromagnet(300, order, strength, 1, hides_order=True)
        try_seeds(f"Products of {order} among 300 spins, with a random ground state", terms, coefficients,
                  ordered_energy(terms, coefficients), 20000, 5)
    try_seeds("All products of 3 among 24 spins, at their transition", *complete_ferromagnet(24, 3, 0.7), 20000)
    for strength in [0.5, 1.5, 3]:
        terms, coefficients, values, _ = glass(10, 20, strength, 1, 1)
        for sweeps in [20000, 200000]:
            try_seeds(f"The glass with couplings up to {strength}", terms, coefficients, values @ coefficients, sweeps)
    for coupling in [0.3, 0.44, 0.6]:
        for sweeps in [20000, 200000]:
            try_seeds(f"A ferromagnet of 20 x 20, J = {coupling}", *square_ferromagnet(20, coupling), sweeps)


SECTIONS = [logistic, records, record_plans, sampling, mixing]
