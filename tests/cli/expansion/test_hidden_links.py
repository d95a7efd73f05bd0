"""Effects of which smaller clusters show no sign, because a symmetry makes their weights zero."""
import numpy as np
import pytest
from graphs import graph, problem_with_few_fields
from support import chain, close, data_table, hamiltonian_table, qis, within_truncation, write


def expand(verb, table, *options, **more):
    return qis(verb, "-", "--engine", "expansion", *options, stdin=table, **more)


def check_truncation(verb, terms, truth, ceiling, *options, **more):
    exact = qis("simulate", "-", stdin=hamiltonian_table(terms, truth))
    found = expand(verb, exact.text if verb == "infer" else hamiltonian_table(terms, truth), *options, **more)
    errors = found["coefficient"] - truth if verb == "infer" else found["value"] - exact["value"]
    within_truncation(errors, found, ceiling, 3)


def pinned_chain(sites, bond, fields):
    """Terms, coefficients and, by transfer matrices, the values and every <Z>."""
    spin = np.array([1.0, -1.0])
    step, own = np.exp(-bond * np.outer(spin, spin)), [np.exp(-fields.get(s, 0) * spin) for s in range(sites)]
    left, right = [own[0]], [own[-1]]
    for site in range(1, sites):
        left.append(left[-1] @ step * own[site] / left[-1].sum())
        right.insert(0, step @ right[0] * own[-1 - site] / right[0].sum())
    pairs = [left[s][:, None] * step * right[s + 1] for s in range(sites - 1)]
    means = np.array([np.average(spin, weights=left[s] * right[s] / own[s]) for s in range(sites)])
    return (chain(sites, ["ZZ"], "") + [f"Z{site}" for site in fields], np.r_[[bond] * (sites - 1), [*fields.values()]],
            np.r_[[spin @ pair @ spin / pair.sum() for pair in pairs], means[list(fields)]], means)


PATTERNS = {"two": {20: 0.5, 26: -1}, "every fifth": dict.fromkeys(range(0, 60, 5), 0.5),
            "every other": dict.fromkeys(range(0, 60, 2), 0.3), "pairs": {s: 0.4 for s in range(60) if s % 6 < 2},
            "weak between": {s: 0.5 if s % 7 == 0 else 1e-3 for s in range(60)}}


@pytest.mark.parametrize("pattern", PATTERNS)
def test_fields_on_only_some_sites(pattern):
    terms, truth, values, means = pinned_chain(60, -0.5, PATTERNS[pattern])
    found = expand("infer", data_table(terms, values), "--accuracy", 1e-4)
    within_truncation(found["coefficient"] - truth, found, 1e-4, 3)
    for options, expected in [([], values), (["--observe", write("z.txt", "Z13\nZ23\nZ33\n")], means[[13, 23, 33]])]:
        found = expand("simulate", hamiltonian_table(terms, truth), "--accuracy", 1e-4, *options)
        assert (abs(found["value"] - expected) <= 3 * found.column("truncation") + 1e-14).all()
        assert found.column("truncation").max() <= 1e-4


@pytest.mark.parametrize("verb", ["infer", "simulate"])
@pytest.mark.parametrize("terms, order, code, ceiling", [
    (chain(12, ["ZZ"], "X") + ["Z2", "Z7"], 8, 0, 1e-6), (chain(12, ["XX", "YY", "ZZ"], "") + ["X1", "X6"], 5, 3, 0.2),
    (chain(20, ["ZZ"], "") + ["Z2 Z3 Z4", "Z9 Z10 Z11"], 8, 3, 0.3),
    (chain(12, ["ZZ"], "X") + ["Z1 X2", "Z7"], 6, 3, 0.25),
    ([f"Z{a} Z{b}" for a, b in graph("square", 20)] + ["Z0", "Z19"], 12, 3, 0.4)], ids=range(5))
def test_other_terms_that_break_a_symmetry(verb, terms, order, code, ceiling):
    """Only the first reaches the accuracy within its order. The others must stall."""
    check_truncation(verb, terms, np.full(len(terms), -0.4), ceiling, "--order", order, "--accuracy", 1e-6, code=code)


@pytest.mark.parametrize("seed, verb, option, value, ceiling", [
    pytest.param(2093, "infer", "--accuracy", 1e-4, 1e-4, id="bonds that keep only time reversal"),
    pytest.param(3065, "simulate", "--order", 4, 0.2, id="the same with a ring"),
    pytest.param(3213, "infer", "--accuracy", 1e-4, 1e-4, id="a weak bond on the path"),
    pytest.param(3177, "infer", "--order", 6, 0.05, id="two ways round a ring"),
    pytest.param(5521, "infer", "--accuracy", 1e-4, 1e-4, id="solved whole, by a series"),
    pytest.param(5106, "infer", "--accuracy", 1e-4, 1e-4, id="solved whole, with a poor last step")])
def test_a_few_fields_on_seeded_graphs(seed, verb, option, value, ceiling):
    _, terms, truth = problem_with_few_fields(seed, 10, 20)
    check_truncation(verb, terms, truth, ceiling, option, value)


@pytest.mark.parametrize("weak", [0, 1e-9, 1e-3])
def test_a_weak_bond_between_two_pinned_halves(weak):
    terms, truth = chain(60, ["ZZ"], "") + ["Z25", "Z34"], np.r_[[-0.5] * 29, weak, [-0.5] * 29, 0.7, 0.7]
    found = expand("simulate", hamiltonian_table(terms, truth))
    product = (np.tanh(0.7) * np.tanh(0.5)**4)**2
    close(found["value"][29], (product - np.tanh(weak)) / (1 - product * np.tanh(weak)), 1e-12)


def test_a_field_beyond_a_weak_bond_and_two_wide_terms():
    """Their product is a bond from site 0 to site 4, which no smaller cluster shows."""
    terms = chain(20, ["ZZ"], "") + ["Z0 Z1 Z2 Z3", "Z1 Z2 Z3 Z4", "Z0", "Z4", "Z5"]
    table = hamiltonian_table(terms, np.r_[[0.01] * 19, 0.1, 0.1, 0.05, 0.05, 0.2])
    found, exact = expand("simulate", table, "--order", 5), qis("simulate", "-", stdin=table)
    assert abs(found["value"] - exact["value"])[4] <= 3 * found.column("truncation")[4] < 1e-3


def test_a_product_of_distant_parts():
    terms, truth, _, means = pinned_chain(200, -0.5, {6: 0.5, 194: 0.5})
    found = expand("simulate", hamiltonian_table(terms, truth), "--observe",
                   write("o", "Z70 Z74 Z130 Z135\nZ10 Z190\n"))
    close(found["value"], [np.tanh(0.5)**9, means[10] * means[190]], 1e-12)


def test_a_refit_drops_the_fields_that_are_not_there():
    terms, truth, values, means = pinned_chain(21, -0.7, {0: 0.5, 5: 0.5, 10: 0.5, 15: 0.5, 20: 0.5})
    table = data_table(chain(21, ["ZZ"], "Z"), np.r_[values[:20], means], np.full(41, 1e-3))
    exact, found = qis("infer", "-", "--slack", 3, "--refit", stdin=table), expand("infer", table, "--slack", 3,
                                                                                   "--refit")
    assert ((found["coefficient"] == 0) == (exact["coefficient"] == 0)).all()
    assert (found["coefficient"] == 0).sum() == 16
    close(found["error"], exact["error"], 1e-4)


def test_plaquettes_round_a_torus():
    plaquettes = [" ".join(f"Z{(x + a) % 4 + 4 * ((y + b) % 4)}" for a in [0, 1] for b in [0, 1])
                  for x in range(4) for y in range(4)]
    values = qis("simulate", "-", stdin=hamiltonian_table(plaquettes, np.full(16, -0.6)))["value"]
    found = expand("infer",
                   data_table(plaquettes + [f"Z{s} Z{s + 1}" for s in range(15, 40)], np.r_[values, [0.3] * 25]))
    close(found["coefficient"][:16], -0.6, 1e-6)


def test_a_ring_longer_than_any_search():
    """Closing the chain raises each value by 8e-5, which no cluster shows."""
    ring, line = (expand("simulate", "ZZ@nn,-5\n", "--lattice", f"chain:3000:{ends}", "--per-bond", code=code)
                  for ends, code in [("periodic", 3), ("open", 0)])
    t = np.tanh(5)
    assert ring.status == "stalled" and "a loop that no cluster can hold" in ring.messages
    assert (abs(ring["value"] - (t + t**2999) / (1 + t**3000)) <= ring.column("truncation")).all()
    close(line["value"], t, 1e-12)
    assert line.column("truncation").max() < 1e-12
