"""Seeded experiments with known answers. Each writes its files, and returns the words of a command and the truth."""
import numpy as np
from experiments import (axial_powder_moment, gibbs_state, ising_chain, measure, metropolis, misread, noisy_circuit,
                         quenched_state)
from laboratory import DIMER, bleaney_bowers, model, table
from large import glass
from magnet import BOHR, CURIE
from shots import pairs, save_bits, save_terms
from support import all_pairs, chain, local2, write

READOUT = ["--readout", "0.01,0.05"]
KELVINS_PER_WAVENUMBER = 1.438776877
NINE_BASES = [p + q for p in "XYZ" for q in "XYZ"]


def save_in_bases(shots, name="shots.txt"):
    """Writes a dictionary from a basis to its shots, one shot a line."""
    def lines(basis, bits):
        front = np.tile(np.frombuffer(f"{basis} ".encode(), np.uint8), (len(bits), 1))
        return np.c_[front, bits + 48, np.full(len(bits), 10)].astype(np.uint8).tobytes()

    return write(name, b"# site0: left\n" + b"".join(lines(*item) for item in shots.items()))


def signed(random, low, high, count):
    return random.uniform(low, high, count) * random.choice([-1, 1], count)


def qubits(seed, sites=6, shots=10000, strength=0.6, flips=(0, 0), is_generic=False):
    """A transverse Ising chain in two bases, or a chain with all twelve terms in nine."""
    random = np.random.default_rng(seed)
    terms = local2(sites) if is_generic else chain(sites, ["ZZ"], "XZ")
    truth = signed(random, 0 if is_generic else strength / 2, strength, len(terms))
    state, bases = gibbs_state(terms, truth), [(two * sites)[:sites] for two in (NINE_BASES if is_generic else "XZ")]
    save_in_bases({basis: misread(measure(state, basis, shots, random), *flips, random) for basis in bases})
    return ["learn", "shots.txt", "--terms", save_terms(terms)], truth


def many_qubits(seed, sites=100, shots=10000, strength=0.5, flips=(0, 0)):
    """A transverse Ising chain for the expansion. Every fifth bond is zero, and is fitted like the others."""
    random, terms = np.random.default_rng(seed), chain(sites, ["ZZ"], "X")
    truth, parts = signed(random, strength / 2, strength, len(terms)), {"X": [], "Z": []}
    truth[4:sites - 1:5] = 0
    for first in range(0, sites, 5):
        state = gibbs_state(chain(5, ["ZZ"], "X"), [*truth[first:first + 4], *truth[sites - 1 + first:][:5]])
        for letter, blocks in parts.items():
            blocks.append(measure(state, letter * 5, shots, random))
    save_in_bases({letter * sites: misread(np.hstack(blocks), *flips, random) for letter, blocks in parts.items()})
    return ["learn", "shots.txt", "--terms", save_terms(terms), "--engine", "expansion"], truth


def random_chain(random, sites, strength):
    return random.uniform(-0.3, 0.3, sites), signed(random, strength / 2, strength, sites - 1)


def learn_chain(bits, fields, bonds, every_pair):
    """The command and the truth for a classical chain, with its own terms or with --pairs."""
    terms, truth = chain(len(fields), ["ZZ"], "Z"), np.r_[bonds, fields]
    known = dict(zip(terms, truth))
    save_bits(bits)
    return (["learn", "shots.txt", "--pairs"], np.array([known.get(term, 0) for term in pairs(len(fields))])) \
        if every_pair else (["learn", "shots.txt", "--terms", save_terms(terms)], truth)


def classical_chain(seed, sites=60, shots=20000, strength=0.8, flips=(0, 0), every_pair=False, arrange=None):
    """Independent shots. `arrange` may repeat or sort them."""
    random = np.random.default_rng(seed)
    fields, bonds = random_chain(random, sites, strength)
    bits = misread(ising_chain(fields, bonds, shots, random), *flips, random)
    return learn_chain(arrange(bits) if arrange else bits, fields, bonds, every_pair)


def markov_chain(seed, sites=30, shots=40000, steps=3, strength=0.6, every_pair=False):
    """Shots a tenth of a sweep apart."""
    random = np.random.default_rng(seed)
    fields, bonds = random_chain(random, sites, strength)
    return learn_chain(metropolis(fields, bonds, shots, steps, random), fields, bonds, every_pair)


def spin_glass(seed, width=4, height=8, shots=20000, strength=0.6):
    terms, truth, _, bits = glass(width, height, strength, seed, shots)
    return ["learn", save_bits(bits), "--terms", save_terms(terms)], truth


def circuit(seed, sites=6, shots=20000, noise=0.01, flips=(0.01, 0.05)):
    """A circuit for an Ising chain, with noisy gates and readout, learned with --sparse. It has no true couplings."""
    random = np.random.default_rng(seed)
    bits = noisy_circuit(sites, [np.pi / 2, *random.uniform(0.6, 0.9, sites - 1)], noise, shots, random)
    return ["learn", save_bits(misread(bits, *flips, random)), "--pairs", "--sparse"], None


def annealer_shots(seed, sites=8, shots=100000, field=0.8):
    """Z on a ring with couplings of +-1 and a transverse field, at beta = 1. Returns the two terms."""
    random = np.random.default_rng(seed)
    problem = " + ".join([f"{random.choice([-1, 1])} Z{i} Z{(i + 1) % sites}" for i in range(sites)]
                         + [f"{random.uniform(-0.5, 0.5):.2f} Z{i}" for i in range(sites)])
    terms = [problem, " + ".join(f"X{i}" for i in range(sites))]
    save_bits(measure(gibbs_state(terms, [1, field]), "Z" * sites, shots, random))
    return terms


def classical_annealer(seed):
    """The annealer, fitted without its transverse field."""
    return ["learn", "shots.txt", "--terms", save_terms(annealer_shots(seed)[:1])], np.ones(1)


def quench(seed, sites=6, shots=2000):
    """A pure state some time after a product state, fitted as a thermal one."""
    random, terms = np.random.default_rng(seed), chain(sites, ["ZZ"], "XZ")
    truth = random.uniform(0.5, 1.2, len(terms))
    state = quenched_state(terms, truth, [i % 2 for i in range(sites)], random.uniform(2, 5))
    save_in_bases({letter * sites: measure(state, letter * sites, shots, random) for letter in "XZ"})
    return ["learn", "shots.txt", "--terms", save_terms(terms)], truth


def annealer(seed, **options):
    """The annealer's temperature and transverse field, fitted to shots of Z."""
    terms = annealer_shots(seed, **options)
    return ["fit", write("model.csv", model(terms, [0.7, 0.5])), "shots.txt"], np.array([1, options.get("field", 0.8)])


def dimer(seed, points=40, relative=0.0, absolute=0.0, copies=1, quantity="chi", has_errors=False, coupling=-8):
    """A copper dimer. The noise is `relative` times each value, and `absolute` times the largest."""
    temperatures = np.geomspace(2 if points > 10 else 6, 300 if points > 10 else 100, points)
    values = bleaney_bowers(coupling, 2.1, temperatures) / (temperatures if quantity == "chi" else 1)
    errors = np.hypot(relative * values, absolute * values.max())
    columns = [temperatures, values + errors * np.random.default_rng(seed).normal(size=points)] + [errors] * has_errors
    header = "T [K]," + {"chi": "chi [cm3/mol]", "chiT": "chiT [cm3 K/mol]"}[quantity] + ",error" * has_errors
    write("curve.csv", table(header, *(np.repeat(column, copies) for column in columns)))
    return ["fit", write("model.csv", DIMER.format(1.2 * coupling, 2)), "curve.csv"], np.array([coupling, 2.1])


def cobalt(seed, has_errors=True, g=(2.55, 2.55, 2.15), noise=0.005):
    """A powder of spins 3/2 with D = 38 cm-1, as chi T and as M at 2 K and 5 K. The model has an isotropic g."""
    random, temperatures = np.random.default_rng(seed), np.geomspace(2, 300, 40)
    cold, fields = np.repeat([2, 5], 7), np.tile(np.arange(1, 8), 2)
    chi_t = CURIE * temperatures * axial_powder_moment(1.5, 38 * KELVINS_PER_WAVENUMBER, g, temperatures, 1e-3) / 1e-3
    moments = axial_powder_moment(1.5, 38 * KELVINS_PER_WAVENUMBER, g, cold, BOHR * fields)
    for name, header, *settings, values in [("chiT.csv", "T [K],chiT [cm3 K/mol]", temperatures, chi_t),
                                            ("m.csv", "T [K],B [T],M [muB]", cold, fields, moments)]:
        write(name, table(header + ",error" * has_errors, *settings, values * random.normal(1, noise, len(values)),
                          *[noise * values] * has_errors))
    return (["fit", write("model.csv", model(["Sz0^2", "g"], [30, 2.3], [1.5], "cm-1")), "chiT.csv", "m.csv",
             "--axis", "powder"], np.array([38, g[0]]))


def few_of_many(seed, sites=5, shots=10000, strength=1.0, is_generic=True):
    """A transverse Ising chain, learned with --sparse from all terms on its bonds, or from all pairs in two bases."""
    random, present = np.random.default_rng(seed), chain(sites, ["ZZ"], "X")
    terms = local2(sites) if is_generic else all_pairs(sites, ["ZZ", "XX"], "XZ")
    known = dict(zip(present, signed(random, 0.6 * strength, strength, len(present))))
    state = gibbs_state(present, list(known.values()))
    bases = [(two * sites)[:sites] for two in (NINE_BASES if is_generic else "XZ")]
    save_in_bases({basis: measure(state, basis, shots, random) for basis in bases})
    return (["learn", "shots.txt", "--terms", save_terms(terms), "--sparse"],
            np.array([known.get(term, 0) for term in terms]))
