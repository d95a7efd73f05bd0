"""Observes the interface of the build in QIS_BUILD, from outside. As a script, prints the record of a release."""
import json
import os
import re
import sys
import tempfile
from pathlib import Path

import h5py

sys.path[:0] = [str(Path(__file__).resolve().parents[1]), str(Path(__file__).resolve().parents[2] / "oracle")]
from problems import examples, projection_problem, save_examples, save_problem  # noqa: E402
from support import BUILD, QIS, execute, qis, write  # noqa: E402

FILES = {
    "data": "term,value\nZ0 Z1,0.5\nX0,0.2\nX1,0.3\n",
    "noisy": "term,value,error\nZ0 Z1,0.5,0.01\nX0,0.3,0.01\nZ1,0.001,0.01\n",
    "held": "term,value,error\nX1,0,0.01\n",
    "covariance": "1e-4,0,0\n0,1e-4,0\n0,0,1e-4\n",
    "beyond": "term,value\nX0,0.9\nZ0,0.9\n",
    "pure": "term,value\nZ0,1\n",
    "hamiltonian": "term,coefficient\nZZ@nn,0.5\nX@site,0.3\n",
    "counts": "00 5\n01 3\n10 2\n11 4\n",
    "terms": "Z0\nZ0 Z1\n",
}
# In order, since later ones read the run files of earlier ones.
SCENARIOS = [
    "infer data -o plain.h5",
    "infer noisy --covariance covariance --slack 2 --refit --validate held --lattice chain:2:open -o noisy.h5",
    "infer data --method qis-sequential --select quantum --max-iterations 3",
    "infer data --engine typicality --samples 16 -o sampled.h5",
    "infer data --device DEVICE",
    "infer beyond -o beyond.h5",
    "infer pure",
    "infer data --tol 0 --method lbfgs",
    "infer data --wall-time 0 -o stopped.h5",
    "infer data --device false",
    "infer absent",
    "resume stopped.h5",
    "simulate hamiltonian --lattice chain:4 -o simulated.h5",
    "simulate hamiltonian --lattice chain:4 --shots 100 --seed 1 --eigensolver lapack",
    "simulate hamiltonian --lattice chain:6 --engine typicality",
    "model tfim --lattice chain:4 --disorder 0.1",
    "lattice",
    "lattice square:3x3",
    "estimate counts --terms terms --site0 left --lattice chain:2:open",
    "project problem.h5 -o projected.h5",
    "boost examples.csv --examples -o boosted.h5",
    "plan data --ranks 2",
    "plan data --engine typicality",
    "show noisy.h5",
    "export noisy.h5 --what coefficients",
    "export noisy.h5 --what trajectory",
    "export noisy.h5 --what residuals",
    "export noisy.h5 --what validation",
]
CHOICES = ["infer data --method", "infer data --select", "infer data --engine", "infer data --eigensolver",
           "infer data --kernel", "infer data --site0", "project problem.h5 --divergence", "boost terms --loss",
           "export plain.h5 --what", "model --lattice chain:4"]
PRIVATE = re.compile("checkpoint/|settings/|problem/(?!terms$|targets|errors|lower|upper|covariance|"
                     "lattice/(positions|bonds|classes)|observed/(terms|values|errors))")


def options_of(help_text):
    """As in '--tol', '--tol VALUE' for one that takes a value, and '-o'."""
    found = re.findall(r"(?m)^  (?:(-\w), )?(--[\w-]+)( \S)?", help_text)
    return sorted({word for letter, name, value in found for word in [letter, name + " VALUE" * bool(value)]} - {""})


def contents(path):
    found = []

    def add(name, item):
        if isinstance(item, h5py.Dataset) and not PRIVATE.match(name):
            found.append(f"/{name}: {item.ndim} axes of {item.dtype.kind}")

    with h5py.File(path) as file:
        file.visititems(add)
        return sorted(found + [f"{name}: {type(value).__name__}" for name, value in file.attrs.items()])


def scenario(line):
    words = [f"{QIS} simulate -" if word == "DEVICE" else word for word in line.split()]
    output = qis(*words, code=None)
    found = {"exit code": output.code, "summary": sorted(output.summary)}
    if "status" in output.summary:
        found["status"] = output.status
    if output.rows:
        found["columns"] = ",".join(output.rows[0])
    if "-o" in words:
        found["run file"] = contents(words[-1])
    return found


def observe():
    """Works in the current folder."""
    for name, content in FILES.items():
        write(name, content)
    save_problem(projection_problem("kl", 0))
    save_examples(*examples(0))
    commands = re.findall(r"(?m)^  ([a-z]+) ", qis("--help").text)
    plot_help = execute([BUILD / "qis-plot", "--help"]).text
    return {
        "commands": {name: options_of(qis(name, "--help").text) for name in commands},
        "scenarios": {line: scenario(line) for line in SCENARIOS},
        "choices": {line: re.search("here are: (.*)", qis(*line.split(), "?", code=2).messages)[1].split(", ")
                    for line in CHOICES},
        "lattices": [row["name"] for row in qis("lattice").rows],
        "show --json": sorted(json.loads(qis("show", "noisy.h5", "--json").text)),
        "qis-plot": sorted({*re.findall(r"(?<![\w-])--?[a-z]+", plot_help),
                            *re.search(r"some of\s+([\w,]+)", plot_help)[1].split(",")}),
        "symbols": execute(["nm", "-D", "--defined-only", "-j", BUILD / ".libs/libqis.so"]).text.split(),
        "soname": re.search(r"SONAME\s+(\S+)", execute(["objdump", "-p", BUILD / ".libs/libqis.so"]).text)[1],
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(re.sub(r'\[[^][]*\]', lambda items: json.dumps(json.loads(items[0])), json.dumps(observe(), indent=1)))
