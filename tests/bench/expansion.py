"""The benchmark's sections for the cluster expansion."""
from concurrent.futures import ThreadPoolExecutor

import large
import numpy as np
from gibbs import ising_chain, read_table
from graphs import graph, hamiltonian, problem_with_few_fields, renamed, seeded_problem
from large_systems import classical, judge, quantum, toric_code
from support import DATA, chain, data_table, hamiltonian_table, qis, write
from timing import header, row, timed, timed_peer

EXPANSION = ["--engine", "expansion"]


def solve(name, terms, truth, values, *options):
    found, seconds, peak = timed("infer", write("d.csv", data_table(terms, values)), *EXPANSION, *options)
    row(name, len(terms), found.status, found["order"], found["clusters"], seconds, peak,
        abs(found["coefficient"] - truth).max(), found["truncation"])


def sizes():
    """Couplings of large systems by the expansion, on two ranks"""
    header("Case", "Terms", "Status", "Order", "Clusters", "Seconds", "MB a rank", "Largest error", "Truncation")
    for sites in [1000, 10000]:
        solve(f"Chain of {sites}", *large.hidden_chain(sites, 0.5, 1))
    solve("Chain of 200, lbfgs", *large.hidden_chain(200, 0.5, 1), "--method", "lbfgs")
    (terms, truth), (_, values) = (read_table((DATA / f"tiles576.{kind}.csv").read_text().splitlines())
                                   for kind in ["hamiltonian", "data"])
    for name, (terms, *numbers), sites in [("tiles576", (terms, truth, values), 576),
                                           ("Glass of 12 × 80", large.glass(12, 80, 0.4, 1, 1)[:3], 960)]:
        solve(name, terms, *numbers)
        solve("The same, renamed", renamed(terms, np.random.default_rng(0).permutation(sites)), *numbers)


def sharing():
    """The expansion of a chain of 3,000 on one rank and on two, in turns"""
    terms, _, values = large.hidden_chain(3000, 0.5, 1)
    write("d.csv", data_table(terms, values))
    header("One rank, s", "Two ranks, s", "Ratio")
    for _ in range(3):
        one, two = (timed("infer", "d.csv", *EXPANSION, ranks=count)[1] for count in [1, 2])
        row(one, two, one / two)


def crystals():
    """Infinite lattices, on two ranks"""
    header("Case", "Found", "Exact", "Stated truncation", "Order", "Seconds")
    for name, term, lattice, beta, accuracy, key, exact in [
            ("Heisenberg chain, peak of the heat capacity", "SS@nn,1", "chain", 1 / 0.4802849, 1e-6, "heat_capacity",
             0.3497121),
            ("Square Ising model, energy at βJ = 0.25", "ZZ@nn,-1", "square", 0.25, 2e-4, "energy", -0.5572722)]:
        found, seconds, _ = timed("simulate", write("h.csv", term), *EXPANSION, "--lattice", f"{lattice}:inf",
                                  "--beta", beta, "--accuracy", accuracy)
        row(name, f"{found[key]:.7f}", f"{exact}", found["summary_truncation"], found["order"], seconds)


def cooled_cases():
    for beta in [0.5, 1, 2, 4]:
        terms, truth, values = large.hidden_chain(60, 0.5 * beta, 1)
        yield "Generic chain of 60, J ≤ 0.5", beta, [4, 6, 8], terms, truth / beta, values
    for beta in [1, 2, 4]:
        yield ("Critical Ising chain of 60, J = h = 1", beta, [4, 6, 8], chain(60, ["ZZ"], "X"), np.ones(119),
               ising_chain(np.full(59, beta), np.full(60, beta)))
    terms, _ = hamiltonian(graph("square", 12), "heisenberg", 1, None)
    for beta in [0.5, 1, 2, 4]:
        truth = np.full(len(terms), 0.25)
        values = qis("simulate", "-", "--beta", beta, stdin=hamiltonian_table(terms, truth))["value"]
        yield "Heisenberg, 4 × 3, J = 1", beta, [4, 6, 9], terms, truth, values
    for beta in [0.25, 0.5, 1, 2]:
        terms, truth, values, _ = large.glass(10, 10, beta, 1, 1)
        yield "Classical glass, 10 × 10, J ≤ 1", beta, [4, 9, 16], terms, truth / beta, values


def temperatures():
    """The largest error of a coupling, and in brackets the stated truncation, by temperature and order"""
    header("Case", "β", "Orders", "First", "Second", "Third")
    for name, beta, orders, terms, truth, values in cooled_cases():
        runs = [qis("infer", "-", *EXPANSION, "--beta", beta, "--order", order, stdin=data_table(terms, values),
                    ranks=2, code=None) for order in orders]
        row(name, beta, ", ".join(map(str, orders)),
            *(f"{abs(one['coefficient'] - truth).max():.0e} ({one['truncation']:.0e})".replace("e-0", "e-")
              .replace("e+00", "") for one in runs))


def compare_with_exact(problems):
    header("Command", "Options", "Below 3", "Largest", "Median", "Solved whole")
    limits = [["--order", 4], ["--order", 6], ["--accuracy", 1e-2], ["--accuracy", 1e-4]]
    tables = [hamiltonian_table(*problem) for problem in problems]
    exact = [qis("simulate", "-", stdin=table) for table in tables]
    for verb, column, inputs, truths in [("infer", "coefficient", [one.text for one in exact],
                                          [c for _, c in problems]),
                                         ("simulate", "value", tables, [one["value"] for one in exact])]:
        for options in limits:
            runs = [qis(verb, "-", *EXPANSION, *options, stdin=table, code=None) for table in inputs]
            ratios = np.array([((abs(one[column] - truth) - 1e-13) / one.column("truncation")).max(initial=0)
                               for one, truth in zip(runs, truths)])
            row(verb, " ".join(map(str, options)), int((ratios < 3).sum()), ratios.max(), np.median(ratios),
                sum(one["order"] == one["sites"] for one in runs))


def honesty():
    """The worst row's error over its truncation, on 126 problems of 12 quantum or 22 classical spins"""
    compare_with_exact([seeded_problem(seed, 12, 22)[1:] for seed in range(1000, 1126)])


def impurities():
    """The same on 1,000 problems of 10 or 20 spins, with fields on at most three"""
    compare_with_exact([problem_with_few_fields(seed, 10, 20)[1:] for seed in range(7000, 8000)])


def evidence():
    """Seeded systems that no cluster holds whole, from hot to cold, with --max-work 1"""
    header("Systems", "Command", "Converged and right", "Stalled", "Converged and wrong", "Failed",
           "Largest ratio of error to truncation: converged", "Stalled")
    for make in [classical, quantum]:
        systems = map(make, range(1000, 1200))
        with ThreadPoolExecutor(2) as pool:
            results = list(pool.map(lambda system: [judge(verb, system) for verb in ["infer", "simulate"]], systems))
        for verb, runs in zip(["infer", "simulate"], zip(*results)):
            verdicts = [verdict for verdict, _ in runs]
            row(f"200 {make.__name__}", verb, *map(verdicts.count, ["useful", "stalled", "false", "failed"]),
                *(max((ratio for verdict, ratio in runs if verdict in kinds), default=0.0)
                  for kinds in [["useful", "false"], ["stalled"]]))


def work():
    """Seconds on one rank, for runs that cannot converge, by --max-work"""
    cold = large.ring(np.zeros(60), {1: np.full(60, -1.5), 2: np.full(60, -0.3)})
    toric = toric_code(4, 1)
    tables = {"toric": hamiltonian_table(toric.terms, toric.coefficients),
              "toric data": data_table(toric.terms, toric.values), "ring": data_table(cold[0], cold[2]),
              "chain": hamiltonian_table(*large.hidden_chain(100, 3, 1)[:2]), "ising": "ZZ@nn,-1\nX@site,1\n",
              "bond": "term,value\nSS@nn,-0.44\n", "heisenberg": "SS@nn,1\n"}
    limits = [1, 3, 10]
    header("Case", *limits)
    for name, verb, table, *options in [
            ("The toric code on 32 sites, simulate", "simulate", "toric"), ("The same, infer", "infer", "toric data"),
            ("A cold classical ring, infer", "infer", "ring"), ("A cold generic chain of 100", "simulate", "chain"),
            ("The ordered square Ising model", "simulate", "ising", "--lattice", "square:inf"),
            ("A search on a cold infinite chain", "infer", "bond", "--lattice", "chain:inf"),
            ("A curve of the kagome lattice", "simulate", "heisenberg", "--lattice", "kagome:inf", "--curve", "chi",
             "--temperature", "0.1:2:20")]:
        row(name, *(timed(verb, write("in.csv", tables[table]), *EXPANSION, *options, "--max-work", limit, ranks=0)[1]
                    for limit in limits))


def peer():
    """Thermal values of a generic chain of 100, beside TeNPy's purification on two threads"""
    terms, truth, values = large.hidden_chain(100, 0.5, 1)
    write("h.csv", hamiltonian_table(terms, truth))
    theirs, seconds_of_theirs = timed_peer("purification.py", "tenpy", "h.csv")
    if not theirs:
        return
    error = abs(theirs["value"] - values).max()
    found, seconds, _ = timed("simulate", "h.csv", *EXPANSION, "--accuracy", error, repeats=3)
    header("TeNPy, s", "Its largest error", "qis, s", "Its largest error", "Ratio")
    row(seconds_of_theirs, error, seconds, abs(found["value"] - values).max(), seconds_of_theirs / seconds)


SECTIONS = [sizes, sharing, crystals, temperatures, honesty, impurities, evidence, work, peer]
