"""From records of shots to means, errors and covariances."""
import json
from collections import Counter

import numpy as np
import pytest
from support import Output, close, qis, refusal, write

BITS = (np.random.default_rng(0).random((300, 3)) < [0.2, 0.5, 0.7]).astype(int)
STRINGS = ["".join(map(str, row)) for row in BITS]
COUNTS = Counter(STRINGS)
SPINS = 1 - 2 * BITS
TERMS = ["Z0", "Z2", "Z0 Z1", "Z0 + 2 Z1 Z2", "N0"]
SAMPLES = np.array([SPINS[:, 0], SPINS[:, 2], SPINS[:, 0] * SPINS[:, 1], SPINS[:, 0] + 2 * SPINS[:, 1] * SPINS[:, 2],
                    BITS[:, 0]])


def lines(rows, separator=" "):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


FORMS = {
    "bit strings": ("\n".join(STRINGS), "left"),
    "bit strings from the right": ("\n".join(string[::-1] for string in STRINGS), "right"),
    "rows of bits": (lines(BITS), None),
    "rows of spins": (lines(SPINS, ","), None),
    "numpy": (lines([f"{spin:.18e}" for spin in row] for row in SPINS), None),
    "data frame": (",0,1,2\n" + lines(([i, *row] for i, row in enumerate(SPINS)), ","), None),
    "named columns": ("q0;q1;q2\r\n" + lines(BITS, ";").replace("\n", "\r\n"), None),
    "counts": (lines(COUNTS.items()), "left"),
    "counts in utf-16": (("outcome\tcount\n" + lines(COUNTS.items(), "\t")).encode("utf-16"), "left"),
    "counts first": ("Count,Bitstring\n" + lines(((n, s) for s, n in COUNTS.items()), ","), "left"),
    "counts with a basis": (lines(("ZZZ", *row) for row in COUNTS.items()), "left"),
    "qiskit": (json.dumps({s[::-1]: n for s, n in COUNTS.items()}, indent=1), None),
    "qiskit with registers": (str({f"{s[2]} {s[1]}{s[0]}": n for s, n in COUNTS.items()}), "right"),
    "qiskit hexadecimal": (json.dumps({"counts": {hex(int(s[::-1], 2)): n for s, n in COUNTS.items()}}), None),
    "qiskit memory": (json.dumps([string[::-1] for string in STRINGS]), None),
    "printed counter": (str(COUNTS), "left"),
    "counts after colons": (lines(COUNTS.items(), ": "), "left"),
    "shadows": ("3\n" + lines([f"Z {spin}" for spin in row] for row in SPINS), None),
}


def estimate(content, terms, *options, run=qis):
    return run("estimate", write("shots.txt", content), "--terms", write("terms.txt", "\n".join(terms)), *options)


@pytest.mark.parametrize("name", FORMS)
def test_every_form_gives_the_sample_means(name):
    content, side = FORMS[name]
    found = estimate(content, TERMS, "--covariance", "covariance.csv", *(["--site0", side] if side else []))
    assert found["shots"] == 300 and found.terms == TERMS
    close(found["value"], SAMPLES.mean(1), 1e-14)
    close(found["error"], SAMPLES.std(1) / np.sqrt(300), 1e-14)
    covariance = Output(open("covariance.csv").read())
    close([covariance[term] for term in TERMS], np.cov(SAMPLES, bias=True) / 300, 1e-15)


@pytest.mark.parametrize("form", ["shadows", "counts", "json"])
def test_a_mean_is_over_the_shots_whose_bases_match(form):
    bases = np.random.default_rng(1).choice(list("XYZ"), BITS.shape)
    counts = Counter(zip(map("".join, bases), STRINGS))
    content = {"shadows": lines([f"{b} {s}" for b, s in zip(*shot)] for shot in zip(bases, SPINS)),
               "counts": lines((*key, count) for key, count in counts.items()),
               "json": json.dumps({b: {s: n for (c, s), n in counts.items() if c == b} for b, _ in counts})}[form]
    found = estimate(content, ["X0", "Y1 Z2"], "--site0", "left")
    samples = [SPINS[bases[:, 0] == "X", 0], SPINS[(bases[:, 1:] == ["Y", "Z"]).all(1), 1:].prod(1)]
    close(found["value"], [sample.mean() for sample in samples], 1e-15)
    close(found["error"], [sample.std() / np.sqrt(len(sample)) for sample in samples], 1e-15)


def test_the_covariance_goes_on_to_infer():
    terms = ["Z0", "Z1", "Z0 Z1"]
    data = estimate(lines(SPINS), terms, "--covariance", "covariance.csv")
    found = qis("infer", "-", "--covariance", "covariance.csv", stdin=data.text)
    cells = np.bincount(BITS[:, 0] + 2 * BITS[:, 1])
    close(found["error"], np.sqrt((1 / cells).sum()) / 4, 1e-7)  # Woolf's formula for a log odds ratio


def test_shots_that_all_agree_still_have_an_error():
    assert estimate("00 50\n01 50\n", ["Z0"], "--site0", "left")["error"] > 0


@pytest.mark.parametrize("content, terms, words", [
    ("01\n10\n", ["Z0", "X1"], ["terms.txt:2", "'X1'"]), ("01\n10\n", ["Z2"], ["'Z2'", "2 sites"]),
    ("0101\n101\n", ["Z0"], ["shots.txt:2", "leading zeros"]), ("0101\n0121\n", ["Z0"], ["shots.txt:2", "0121"]),
    ("01 5\n10 -3\n", ["Z0"], ["shots.txt:2", "count"]), ("01 0.5\n", ["Z0"], ["shots.txt:1", "count"]),
    ("0 1\n1 -1\n", ["Z0"], ["shots.txt:2", "mix"]), ("1 1 1\n1 1 1\n", ["Z0"], ["every outcome is 1"]),
    ("XZ 01 5\nXQ 01 5\n", ["Z1"], ["shots.txt:2", "basis"]), ("XQ 01 5\nXZ 01 5\n", ["Z1"], ["shots.txt:1"]),
    ("basis,outcome,count\nZ Z,01,5\nZZ,01,5\n", ["Z1"], ["shots.txt:2", "basis"]),
    ("outcome,count\n01,\n10,5\n", ["Z1"], ["first record", "missing"]), ("01 12.000\n", ["Z1"], ["12.000"]),
    ("", ["Z0"], ["no shots"]),
    ('{"01": 5, "10": 3', ["Z0"], ["cut short"]), ('[{"01": 5}, {"10": 3}]', ["Z0"], ["several sets"])])
def test_bad_records(content, terms, words):
    message = estimate(content, terms, "--site0", "left", run=refusal)
    assert all(word in message for word in words), message


@pytest.mark.parametrize("count, shots", [("1,000", 1000), ("3.740", 3740), ("1 200 300", 1200300)])
def test_counts_with_a_mark_say_how_they_are_read(count, shots):
    found = estimate(f"outcome;count\n01;{count}\n", ["Z0"], "--site0", "left")
    assert found["shots"] == shots and (" " in count or f"is read as {shots}" in found.messages)


def test_a_title_with_numbers_is_not_skipped_silently():
    found = estimate("Run 1 of 12\n01 5\n10 5\n", ["Z0"], "--site0", "left")
    assert found["shots"] == 10 and "shots.txt:1" in found.messages


def test_a_name_gives_its_site_wherever_the_column_stands():
    close(estimate("q0,q1,q10,q2\n0,1,1,0\n", ["Z0", "Z1", "Z2", "Z10"])["value"], [1, -1, 1, -1], 0)
    found = estimate("q1,q0\n0,1\n", ["Z0"], "--site0", "right")
    assert found["value"] == -1 and not found.messages


def test_the_side_of_site_zero_is_never_guessed():
    assert "--site0" in estimate("01\n10\n", ["Z0"], run=refusal)
