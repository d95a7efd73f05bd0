"""A property of every table with names: its columns and rows may be in any order, with an unknown one among them."""
import csv
import io
import json
from collections import Counter

import numpy as np
import pytest
from support import close, qis, write

BITS = (np.random.default_rng(0).random((60, 3)) < [0.2, 0.5, 0.7]).astype(int)
COUNTS = Counter(map(tuple, BITS.tolist()))
WORDS = {"".join(map(str, row)): count for row, count in COUNTS.items()}
DATA = [["Z0 Z1", 0.4, 0.01], ["X0", -0.3, 0.02], ["Z1", 0.2, 0.03]]
ESTIMATE = ["estimate", "FILE", "--terms", "terms", "--site0", "left"]
TABLES = {
    "named bits": (ESTIMATE, ["q(0)", "q(1)", "q(2)"], BITS.tolist()),
    "booleans": (ESTIMATE, ["s0", "s1", "s2"], BITS.astype(bool).tolist()),
    "a frame": (ESTIMATE, ["", "0", "1", "2"], [[i, *(1 - 2 * row)] for i, row in enumerate(BITS)]),
    "a sample set": (ESTIMATE, ["0", "1", "2", "energy", "num_occurrences"],
                     [[*(1 - 2 * np.array(row)), row[0], count] for row, count in COUNTS.items()]),
    "counts": (ESTIMATE, ["basis", "outcome", "count"], [["ZZZ", *item] for item in WORDS.items()]),
    "registers": (ESTIMATE, ["bitstring", "counts"], [[f"{word[0]} {word[1:]}", n] for word, n in WORDS.items()]),
    "probabilities": (ESTIMATE, ["state", "probability"], [[word, n / 60] for word, n in WORDS.items()]),
    "tuples": (ESTIMATE, ["sample", "weight"], list(map(list, COUNTS.items()))),
    "integers": (ESTIMATE + ["--sites", 3], ["outcome", "n"], [[int(word, 2), n] for word, n in WORDS.items()]),
    "images": (ESTIMATE, ["pre_sequence", "post_sequence"], [["111" if n > 3 else "101", w] for w, n in WORDS.items()]),
    "data": (["infer", "FILE"], ["term", "value", "error", "beta"], [[*row, 2] for row in DATA]),
    "bounds": (["infer", "FILE"], ["term", "lower", "upper"], [[t, v - e, v + e] for t, v, e in DATA]),
    "a hamiltonian": (["simulate", "FILE"], ["term", "coefficient"], [row[:2] for row in DATA]),
    "a sparse list": (["simulate", "FILE"], ["pauli", "qubits", "coeff"], [["XZ", [1, 0], 0.3], ["Z", [1], 0.5]]),
    "sites in columns": (["simulate", "FILE"], ["pauli", "i", "j", "coeff"], [["XZ", 1, 0, 0.3], ["ZY", 1, 2, 0.5]]),
    "a matrix": (["infer", "FILE"], ["", "q0", "q1", "q2"],
                 [["q0", 1, 0.2, 0.1], ["q1", 0.2, 1, 0.3], ["q2", 0.1, 0.3, 1]]),
    "a covariance": (["infer", "data", "--covariance", "FILE"], ["term", "Z0 Z1", "X0", "Z1"],
                     [["Z0 Z1", 1e-4, 5e-5, 0], ["X0", 5e-5, 4e-4, -1e-4], ["Z1", 0, -1e-4, 9e-4]]),
    "edges": (["simulate", "bonds", "--lattice", "FILE"], ["i", "j", "colour"], [[0, 1, 0], [1, 2, 1], [2, 3, 0]]),
    "examples": (["boost", "FILE", "--examples"], ["label", "a", "b"], (1 - 2 * BITS).tolist()),
}
UNKNOWN = [lambda random: random.integers(2), lambda random: random.choice([-1, 1]), lambda random: random.random(),
           lambda random: random.integers(99), lambda random: "text"]


def as_csv(header, rows):
    text = io.StringIO()
    csv.writer(text).writerows([header, *rows])
    return text.getvalue()


def as_json(header, rows):
    """A basis comes before what it is the basis of, or there is a refusal."""
    return json.dumps([dict(zip(header, row)) for row in rows], default=lambda value: value.item())


def numbers(words, content):
    found = qis(*[write("input", content) if word == "FILE" else word for word in words], code=None)
    assert found.code in (0, 2), found.messages
    return found, {row.pop("term"): [float(cell) for cell in row.values()] for row in found.rows}


@pytest.mark.parametrize("name, spell", [(name, as_csv) for name in TABLES] + [
    (name, as_json) for name in ["counts", "probabilities", "tuples", "images", "data", "bounds", "a sparse list"]])
def test_the_numbers_stay_or_there_is_a_refusal(name, spell):
    write("terms", "Z0\nZ2\nZ0 Z1\n"), write("data", as_csv(["term", "value", "error"], DATA))
    write("bonds", "XZ@0,0.5\nZZ@1,0.3\nZ@site,0.2\n")
    words, header, rows = TABLES[name]
    expected, read = numbers(words, spell(header, rows))[1], 0
    assert expected
    for seed in range(12):
        random = np.random.default_rng(seed)
        has_unknown = seed % 2 == 1 and name != "examples"  # where every column is a hypothesis
        table = [row + [UNKNOWN[seed % 5](random)] * has_unknown for row in rows]
        order = random.permutation(len(table[0]))
        found, values = numbers(words, spell([(header + ["mystery"])[c] for c in order],
                                             [[table[r][c] for c in order] for r in random.permutation(len(rows))]))
        if found.code == 0:
            read += 1
            assert values.keys() == expected.keys() and (not has_unknown or "mystery" in found.messages)
            close([values[term] for term in expected], list(expected.values()), 1e-7)
    assert read > 0 if name in ["a matrix", "a covariance", "a frame"] else read == 12
