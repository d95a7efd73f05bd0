"""Observes the interface of the build in QIS_BUILD, from outside. As a script, prints the record of a release."""
import inspect
import json
import os
import re
import sys
import tempfile
from pathlib import Path

import h5py

sys.path[:0] = [str(Path(__file__).resolve().parents[1]), str(Path(__file__).resolve().parents[2] / "oracle")]
from binding import pyqis  # noqa: E402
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
    "bases": "basis,shots\nZZ,50\nXX,50\n",
    "in_bases": "basis,outcome,count\n" + "".join(
        f"{basis},{outcome},{count}\n" for basis in ["ZZ", "XX"]
        for outcome, count in [("00", 300), ("01", 200), ("10", 220), ("11", 280)]),
    "mixed_terms": "Z0 Z1\nX0\nX1\n",
    "never": "00 5\n01 3\n10 2\n",
    "sweep": "term,value,beta\nZ0,0.5,2\n",
    "classical": "term,coefficient\nZ0 Z1,0.3\nZ1 Z2,-0.2\nZ0,0.1\n",
    "classical_data": "term,value,error\nZ0 Z1,0.3,0.02\nZ0,0.1,0.02\n",
    "hot": "term,coefficient\nZZ@nn,0.02\nX@site,0.03\n",
    "hot_data": "term,value,error\n" + "".join(f"Z{i} Z{i + 1},0.02,0.01\nX{i},0.03,0.01\n" for i in range(7)),
    "large_spins": "# spins: 1\nterm,coefficient\nS0.S1,0.5\nSz0^2,0.2\n",
    "large_data": "# spins: 1,1/2\nterm,value\nS0.S1,-0.1\nSz0^2,0.6\n",
    "dimer": "# units: K\nterm,coefficient,fixed,lower,upper\nS0.S1,8,,0,30\ng,2,,,\nchi0,0,yes,,\n",
    "anisotropic": "# spins: 1\n# units: K\nterm,coefficient\nSz0^2,2\n",
    "chain": "# units: K\nterm,coefficient\nSS@nn,0.8\n",
    # Bleaney and Bowers's formula for J = 10 K and g = 2.1, and Curie and Weiss's law for a chain with J = 1 K.
    "chi": "T [K],chi [cm3/mol],error\n4,0.0545,0.001\n8,0.0638,0.001\n16,0.0425,0.001\n32,0.0237,0.001\n",
    "hot_chi": "T [K],chi [cm3/mol],error\n30,0.01230,1e-4\n40,0.00926,1e-4\n60,0.00620,1e-4\n",
    "edges": "3 5\n5 9\n",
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
    # Since 1.1.0. The expansions are of hot systems, so that no status depends on how the truncation is estimated.
    "export noisy.h5 --what correlations",
    "infer noisy --exact-errors --start zero --sites used",
    "infer sweep",
    "simulate hamiltonian --lattice edges -o edges.h5",
    "simulate hamiltonian --lattice chain:4 --beta inf -o ground.h5",
    "simulate large_spins -o large_spins.h5",
    "infer large_data -o large_data.h5",
    "model heisenberg --lattice chain:4 --spins 1 --set D=0.3,E=0.1,K=0.2,DM=0.1 --tied",
    "paulis hamiltonian --lattice chain:3",
    "measure mixed_terms --shots 100",
    "simulate hamiltonian --lattice chain:2:open --bases bases --seed 1",
    "estimate in_bases --terms mixed_terms --site0 left --covariance estimated.csv",
    "learn in_bases --terms mixed_terms --site0 left --covariance learned.csv -o learned.h5",
    "learn in_bases --terms mixed_terms --site0 left --engine expansion -o learned_by_clusters.h5",
    "learn counts --pairs --site0 left --method pseudolikelihood -o pseudolikelihood.h5",
    "learn in_bases --terms mixed_terms --site0 left --sparse",
    "learn counts --pairs --site0 left --sparse",
    "learn never --pairs --site0 left --method pseudolikelihood",
    "learn never --pairs --site0 left --ridge 1",
    "learn counts --pairs --site0 left --method pseudolikelihood --engine montecarlo --samples 10000 -o checked.h5",
    "learn counts --pairs --site0 left --engine montecarlo --samples 10000 -o matched.h5",
    "export matched.h5 --what residuals",
    "show matched.h5",
    "simulate classical --engine montecarlo --samples 10000 -o montecarlo.h5",
    "infer classical_data --engine montecarlo --samples 10000 -o inferred_by_montecarlo.h5",
    "simulate hot --lattice chain:12 --per-bond --engine expansion --accuracy 1e-3 -o forward.h5",
    "simulate hot --lattice chain:inf --engine expansion --order 3",
    "infer hot_data --engine expansion -o inverse.h5",
    "infer hot_data --engine expansion --order 2 --accuracy 1e-15",
    "export inverse.h5 --what coefficients",
    "show inverse.h5",
    "plan hot_data --engine expansion",
    "simulate dimer --curve chiT --temperature 2:20:3 --field 0.1 --noise 0.01 --seed 1 -o curve.h5",
    *[f"simulate dimer --curve {quantity} --temperature 2,5 --field 1"
      for quantity in ["chi", "mu_eff", "magnetization", "heat_capacity", "entropy", "value"]],
    "simulate dimer --like chi --per 1",
    "simulate anisotropic --curve magnetization --temperature 20 --field 1 --axis powder -o powder.h5",
    "fit dimer chi --starts 2 -o fit.h5",
    "fit dimer chi --max-iterations 1",
    "fit chain hot_chi --lattice chain:inf --engine expansion -o expanded_fit.h5",
    "plan dimer chi",
    "show fit.h5",
    *[f"export fit.h5 --what {table}"
      for table in ["coefficients", "trajectory", "residuals", "correlations", "minima"]],
]
CHOICES = ["infer data --method", "infer data --select", "infer data --engine", "infer data --eigensolver",
           "infer data --kernel", "infer data --site0", "project problem.h5 --divergence", "boost terms --loss",
           "export plain.h5 --what", "model --lattice chain:4",
           "learn counts --method", "estimate counts --outcomes"]
PRIVATE = re.compile("checkpoint/|settings/|problem/(?!terms$|targets|errors|lower|upper|covariance|"
                     "lattice/(positions|bonds|classes|sites)|observed/(terms|values|errors)|"
                     "curves/(temperature_|field_)?title$|points/(curve|temperature|field|value|error|axis)$)")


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


def signature(function):
    """The parameters that may be given by position are one text, since their order counts."""
    parameters = inspect.signature(function).parameters.values()
    return {"by position": ",".join(one.name for one in parameters if one.kind == one.POSITIONAL_OR_KEYWORD),
            "optional": [one.name for one in parameters if one.default is not one.empty],
            "any number of": [{one.VAR_POSITIONAL: "arguments", one.VAR_KEYWORD: "keywords"}[one.kind]
                              for one in parameters if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD)]}


def python_module():
    public = {name: getattr(pyqis, name) for name in pyqis.__all__}
    members = {name: member for name, member in inspect.getmembers(pyqis.Result) if not name.startswith("_")}
    return {"functions": {name: signature(item) for name, item in public.items() if inspect.isfunction(item)},
            "classes": {name: [base.__name__ for base in item.__mro__]
                        for name, item in public.items() if inspect.isclass(item)},
            "Result's attributes": [name for name, member in members.items() if not inspect.isfunction(member)],
            "Result's methods": {name: signature(member) for name, member in members.items()
                                 if inspect.isfunction(member)}}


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
        "show --json of curves": sorted(json.loads(qis("show", "fit.h5", "--json").text)),
        "qis-plot of curves": execute([BUILD / "qis-plot", "fit.h5", "--panels", "curves", "--dpi", "20", "-o",
                                       "curves.png"], code=None).code,
        "pyqis": python_module(),
        "qis-plot": sorted({*re.findall(r"(?<![\w-])--?[a-z]+", plot_help),
                            *re.search(r"some of\s+([\w,]+)", plot_help)[1].split(",")}),
        "symbols": execute(["nm", "-D", "--defined-only", "-j", BUILD / ".libs/libqis.so"]).text.split(),
        "soname": re.search(r"SONAME\s+(\S+)", execute(["objdump", "-p", BUILD / ".libs/libqis.so"]).text)[1],
    }


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        print(re.sub(r'(?s)\[\n.*?\n *\]', lambda items: json.dumps(json.loads(items[0])),
                     json.dumps(observe(), indent=1)))
