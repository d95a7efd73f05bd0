"""Spins of any size in the blocks of their symmetries, against Kronecker products."""
import numpy as np
import pytest
from magnet import Magnet
from support import DISTRIBUTED, close, data_table, hamiltonian_table, qis, write

# On each bond, and on each site
KINDS = {
    "heisenberg": (["S{i}.S{j}"], []),
    "biquadratic": (["S{i}.S{j}", "S{i}.S{j} S{i}.S{j}"], ["Sz{i} Sz{i}"]),
    "field": (["Sx{i} Sx{j} + Sy{i} Sy{j}", "Sz{i} Sz{j}"], ["Sz{i}"]),
    "chiral": (["S{i}.S{j}", "Sx{i} Sy{j} + -1 Sy{i} Sx{j}"], []),
    "chiral in a field": (["S{i}.S{j}", "Sx{i} Sy{j} + -1 Sy{i} Sx{j}"], ["Sz{i}"]),
    "rhombic": (["S{i}.S{j}", "Sx{i} Sx{j}"], ["Sx{i} Sx{i} + -1 Sy{i} Sy{i}"]),
    "transverse": (["Sz{i} Sz{j}"], ["Sx{i}"]),
    "generic": (["Sx{i} Sy{j}", "Sz{i} Sx{j}", "Sy{i} Sy{j}"], ["Sy{i}", "Sx{i} Sz{i} + Sz{i} Sx{i}", "Sz{i}"]),
    "classical": (["Sz{i} Sz{j}"], ["Sz{i} Sz{i} Sz{i}"]),
}
TORUS = [(x + 3 * y, (x + dx) % 3 + 3 * ((y + dy) % 3)) for x in range(3) for y in range(3)
         for dx, dy in [(1, 0), (0, 1)]]


def ring(sites):
    return [(i, (i + 1) % sites) for i in range(sites)]


SYSTEMS = [([1] * 5, ring(5)), ([0.5] * 8, ring(8)), ([3.5, 3.5], [(0, 1)]), ([1, 0.5] * 3, ring(6)),
           ([0.5] * 9, TORUS),
           ([2.5, 0.5, 0.5, 0.5], [(0, 1), (0, 2), (0, 3)]), ([1.5] * 4, ring(4) + [(0, 2), (1, 3)]),
           ([3, 2, 0.5, 1], ring(4))]
PROBES = ["Sz0", "Sx0", "Sy1", "Sz0 Sz1", "Sx0 Sx1", "Sx0 Sy1", "Sy0 Sy0 Sz1", "Sx0 Sz1 Sz1", "Sx0 Sx0 + -1 Sy0 Sy0"]


def problem(seed):
    """Every kind meets every system. Two in three have equal couplings everywhere."""
    random = np.random.default_rng(seed)
    (on_bonds, on_sites), (spins, bonds) = list(KINDS.values())[seed % len(KINDS)], SYSTEMS[seed % len(SYSTEMS)]
    classes = [[form.format(i=i, j=j) for i, j in bonds] for form in on_bonds]
    classes += [[form.format(i=i) for i in range(len(spins))] for form in on_sites]
    is_uniform = random.random() < 0.67
    sizes = [random.uniform(-1, 1, 1 if is_uniform else len(members)) / max(spins)**members[0].count(" ")
             * np.ones(len(members)) / max(spins) for members in classes]
    return spins, classes, np.concatenate(sizes)


def text_of(spins):
    return ",".join(map(str, spins))


def expected(spins, terms, coefficients, observed):
    magnet = Magnet(spins)
    levels = np.linalg.eigvalsh(magnet.hamiltonian(terms, coefficients))
    weights = np.exp(levels[0] - levels)
    energy = np.average(levels, weights=weights)
    return (magnet.values(terms + observed, np.r_[coefficients, np.zeros(len(observed))])[len(terms):],
            [np.log(weights.sum()) - levels[0], energy, np.average((levels - energy)**2, weights=weights)])


@pytest.mark.parametrize("seed", range(len(KINDS) * len(SYSTEMS)))
def test_every_exact_way_matches_the_oracle(seed):
    spins, classes, coefficients = problem(seed)
    terms = sum(classes, [])
    values, summary = expected(spins, terms, coefficients, terms + PROBES)
    table, solver = hamiltonian_table(terms,
                                      coefficients), (DISTRIBUTED + ["lapack"])[seed // 4 % (len(DISTRIBUTED) + 1)]
    observe = ["--observe", write("probes.txt", "\n".join(terms + PROBES))]
    chebyshev_ranks = 3 if seed % 2 and seed < 2 * len(KINDS) else 0  # once for each kind
    for options, ranks in [([], 0), (observe, 0), (observe + ["--no-symmetry"], 0),
                           (observe + ["--engine", "chebyshev"] + ["--no-symmetry"] * (seed % 5 == 0), chebyshev_ranks),
                           (observe * (seed % 3 > 0) + ["--eigensolver", solver], 1 + seed % 4)]:
        found = qis("simulate", "-", "--spins", text_of(spins), *options, stdin=table, ranks=ranks)
        close(found["value"], values[:len(found.rows)], 1e-10)
        close([found[key] for key in ["log_z", "energy", "heat_capacity"]], summary, 1e-10)


@pytest.mark.parametrize("seed", range(1, len(KINDS) * len(SYSTEMS), 5))
def test_tied_couplings_are_recovered_with_their_error_bars(seed):
    spins, classes, _ = problem(seed)
    magnet = Magnet(spins)
    terms = [" + ".join(members) for members in classes]
    terms = [term for term in terms if np.ptp(np.linalg.eigvalsh(magnet.term(term).toarray())) > 1e-9]
    terms = terms[:1] if spins == [0.5] * len(spins) and "S0.S1 S0.S1" in "".join(terms) else terms
    truth = np.array([np.random.default_rng(seed + j).uniform(1, 4) / abs(magnet.term(term)).sum(1).max()
                      for j, term in enumerate(terms)])
    slopes = [(magnet.values(terms, truth + step) - magnet.values(terms, truth - step)) / (2 * step.max())
              for step in np.diag(1e-4 * truth)]
    table = data_table(terms, magnet.values(terms, truth), np.full(len(terms), 1e-3))
    for options, ranks in [([], 0), (["--engine", "chebyshev"], 0),
                           (["--eigensolver", DISTRIBUTED[seed % len(DISTRIBUTED)]], 4)]:
        found = qis("infer", "-", "--spins", text_of(spins), "--tol", 1e-11, *options, stdin=table, ranks=ranks)
        close(found["coefficient"], truth, 1e-8)
        close(found["error"] / np.linalg.norm(1e-3 * np.linalg.inv(slopes), axis=1), 1, 1e-4)


@pytest.mark.parametrize("seed", range(0, len(KINDS) * len(SYSTEMS), 7))
def test_typicality_is_within_its_errors_on_any_ranks(seed):
    spins, classes, coefficients = problem(seed)
    terms = sum(classes, [])
    one, three = (qis("simulate", "-", "--spins", text_of(spins), "--engine", "typicality", "--samples", 500,
                      stdin=hamiltonian_table(terms, coefficients), ranks=ranks) for ranks in [0, 3])
    assert (abs(one["value"] - Magnet(spins).values(terms, coefficients)) <= 4.5 * one["error"] + 1e-12).all()
    close(three["value"], one["value"], 1e-9)


@pytest.mark.parametrize("model, symmetry", [
    ("heisenberg --lattice chain:8", "Sz, spin flip, 8 translations, inversion"),
    ("heisenberg --lattice chain:8 --set h=0.3", "Sz, 8 translations, inversion"),
    ("heisenberg --lattice chain:8 --disorder 0.1", "Sz, spin flip"),
    ("heisenberg --lattice chain:5:open --spins 1 --set E=0.2", "Sz modulo 2, spin flip, 2 permutations"),
    ("xxz --lattice chain:8 --set DM=0.3", "Sz, time reversal, 8 translations, inversion"),
    ("heisenberg --lattice square:3x3", "Sz, spin flip, 9 translations, inversion"),
    ("tfim --lattice chain:6 --disorder 0.1", "1 parity"), ("local2 --lattice chain:4", "none")])
def test_the_summary_and_the_plan_name_the_symmetry(model, symmetry):
    table = qis("model", *model.split()).text
    assert qis("simulate", "-", stdin=table).summary["symmetry"] == symmetry
    assert qis("simulate", "-", "--no-symmetry", stdin=table).summary["symmetry"] == "none"


@pytest.mark.parametrize("lattice",
                         ["kagome:2x2", "triangular:4x3", "honeycomb:2x3", "ladder:5", "complete:9", "cubic:2x2x2",
                          "pyrochlore:1x1x2", "square:4x3:open", "alternating:5", "square:3x3:open,periodic"])
@pytest.mark.parametrize("model", ["xxz --set Delta=0.6,DM=0.2", "xyz --set Jx=0.5,h=0.2", "heisenberg"])
def test_the_symmetries_of_lattices_change_no_value(lattice, model):
    table, probes = qis("model", *model.split(), "--lattice", lattice).text, write("probes.txt",
                                                                                   "\n".join(PROBES + ["X0 Y3 Z4"]))
    plain, found = (qis("simulate", "-", "--observe", probes, *options, stdin=table)
                    for options in [["--no-symmetry"], ["--engine", "dense"]])
    close([*found["value"], found["log_z"]], [*plain["value"], plain["log_z"]], 1e-10)


def test_a_fit_has_only_the_symmetry_of_every_term():
    for options, symmetry in [([], "Sz, spin flip"), (["--tied"], "Sz, spin flip, 10 translations, inversion")]:
        data = qis("simulate", "-", stdin=qis("model", "xxz", "--lattice", "chain:10", *options).text).text
        assert qis("infer", "-", stdin=data).summary["symmetry"] == symmetry
        assert qis("plan", "-", stdin=data).summary["symmetry"] == symmetry


@pytest.mark.quick
@pytest.mark.parametrize("kernel", ["portable", "avx2", "avx512"])
def test_every_kernel(kernel):
    spins, classes, coefficients = problem(7)
    found = qis("simulate", "-", "--spins", text_of(spins), "--engine", "chebyshev", "--kernel", kernel,
                stdin=hamiltonian_table(sum(classes, []), coefficients), code=(0, 2))
    if found.code == 2 and kernel != "portable":
        pytest.skip(found.messages)
    close(found["value"], Magnet(spins).values(sum(classes, []), coefficients), 1e-10)


@pytest.mark.quick
def test_many_terms_keep_their_curvature():
    powers = [[n // 3 ** site % 3 for site in range(6)] for n in range(1, 420)]
    terms = [f"S{i}.S{j}" for i, j in ring(6)] + [" ".join(f"Sz{site}^{k}" for site, k in enumerate(one) if k)
                                                  for one in powers]
    truth = np.random.default_rng(0).uniform(-0.03, 0.03, len(terms))
    data = qis("simulate", "-", "--spins", 1, "--no-symmetry", stdin=hamiltonian_table(terms, truth)).text
    found = qis("infer", "-", "--spins", 1, "--engine", "chebyshev", "--tol", 1e-11, stdin=data)
    assert found.summary["symmetry"] == "Sz" and found["evaluations"] < 20
    close(found["coefficient"], truth, 1e-7)


def test_a_slight_breaking_is_not_overlooked():
    terms = [f"S{i}.S{j}" for i, j in ring(6)] + ["Sx0"]
    coefficients = np.array([1, 1, 1 + 1e-9, 1, 1, 1, 1e-9])
    found = qis("simulate", "-", "--spins", 1, stdin=hamiltonian_table(terms, coefficients))
    assert found.summary["symmetry"].count("Sz") == found.summary["symmetry"].count("translations") == 0
    close(found["value"], Magnet([1] * 6).values(terms, coefficients), 1e-12)


@pytest.mark.parametrize("ranks", [2, 3, 4])
@pytest.mark.parametrize("anisotropy", [0, 0.5])
def test_a_large_sector_is_shared_by_a_group(ranks, anisotropy):
    table = qis("model", "heisenberg", "--lattice", "chain:7:open", "--spins", 1, "--tied", "--set",
                f"D={anisotropy},h=0.1,E={anisotropy}").text
    alone, shared = (qis("simulate", "-", "--engine", "dense", stdin=table, ranks=count) for count in [0, ranks])
    close(shared["value"], alone["value"], 1e-11)
    close(shared["value"], qis("simulate", "-", "--engine", "chebyshev", stdin=table)["value"], 1e-10)


def test_sectors_get_grids_once_the_ranks_outnumber_them():
    plans = [qis("plan", "-", "--lattice", "chain:20", "--engine", "dense", "--ranks", ranks, stdin="SS@nn,-3\n")
             for ranks in [1, 4, 256, 2048]]
    assert [plan.summary["eigensolver"] == "lapack" for plan in plans] == [True, True, False, False]
    assert plans[0]["sector_size"] == 167960 // 20


def test_the_ground_energy_of_the_ring_of_16():
    close(qis("simulate", "-", "--lattice", "chain:16", "--beta", 200, stdin="SS@nn,1\n", ranks=2)["energy"],
          -7.14229636, 1e-8)
