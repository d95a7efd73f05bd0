"""The shape of the source. A module is a .c file with its header, and needs what it includes or links to."""
import graphlib
import re
from collections import Counter, defaultdict

import pytest
from support import BUILD, SOURCE, execute

LAYERS = ["base", "comm", "linalg", "model", "engine", "method", "stats", "io", "options", "run", "tasks", "commands",
          "qis", "library", "cli"]
SUFFIXES = {".c", ".h", ".inc", ".def"}


def module_of(path):
    return path.relative_to(SOURCE / "src").with_suffix("").as_posix()


@pytest.fixture(scope="module")
def code():
    """The text of each file of src/, without comments."""
    return {path: re.sub(r'(?s)("(?:\\.|[^"\\\n])*"|\'"\')|/\*.*?\*/', lambda found: found[1] or "", path.read_text())
            for path in sorted((SOURCE / "src").rglob("*")) if path.suffix in SUFFIXES}


def lines_outside(folder, pattern, code):
    return [f"{module_of(path)}: {line.strip()}" for path, text in code.items() for line in text.splitlines()
            if not module_of(path).startswith(folder) and re.search(pattern, line)]


@pytest.fixture(scope="module")
def includes(code):
    includes = defaultdict(set)
    for path, text in code.items():
        includes[module_of(path)] |= set(re.findall(r'(?m)^#include "(.*)\.(?:h|inc)"', text))
    return includes


@pytest.fixture(scope="module")
def needs(includes):
    needs = defaultdict(set, {module: set(others) for module, others in includes.items()})
    objects, owners, used = {}, {}, defaultdict(list)
    for module in map(module_of, (SOURCE / "src").rglob("*.c")):
        plain = BUILD / "src" / f"{module}.o"
        objects[str(plain if plain.exists() else plain.parent / ".libs" / plain.name)] = module
    for built, name, kind in re.findall(r"(?m)^(.*): (\S+) (\w)", execute(["nm", "-gPA", *objects]).text):
        if kind == "U":
            used[objects[built]].append(name)
        else:
            owners[name] = objects[built]
    for module, names in used.items():
        needs[module] |= {owners[name] for name in names if name in owners}
    return {module: others - {module} for module, others in needs.items()}


def circle_in(needs):
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        return error.args[1]


def out_of_order(needs):
    """Engines and methods meet only in model/averages.h."""
    pairs = [(module, other) for module, others in needs.items() for other in others]
    layers = [[LAYERS.index(name.split("/")[0]) for name in pair] for pair in pairs]
    return [pair for pair, (own, other) in zip(pairs, layers)
            if other > own or (LAYERS[own], LAYERS[other]) == ("method", "engine")]


def test_no_modules_need_each_other(needs):
    assert "engine/dense/dense" in needs["engine/list"]  # which only the linker knows
    assert circle_in(needs) is None
    assert circle_in({**needs, "base/pool": {"run/run"}})


def test_a_layer_needs_only_those_before_it(needs):
    assert out_of_order(needs) == []
    assert len(out_of_order({"engine/a": {"io/b", "base/c"}, "method/d": {"engine/a"}})) == 2


def test_few_lines_outside_the_tasks_name_one(code):
    """By its table, by its name as a whole string, or as one of a list such as "infer|learn"."""
    tasks = "|".join(re.findall(r"TASK\(task_(\w+)\)", code[SOURCE / "src/tasks/list.def"]))
    pattern = rf'(?i)\btask_({tasks})\b|["|]({tasks})["|]'
    assert len(lines_outside("commands/", pattern, code)) > 20  # the pattern finds the tasks' own lines
    naming = lines_outside("tasks/", pattern, code)
    assert len(naming) <= 20, naming


def test_few_lines_outside_the_engines_test_a_flag_of_one(code):
    table = re.search(r"(?s)typedef struct EngineType \{([^{]*)\} EngineType;", code[SOURCE / "src/engine/engine.h"])[1]
    flags = re.findall(r"bool (\w+);", table)
    assert "is_sampled" in flags
    testing = lines_outside("engine/", rf"(->|\.)({'|'.join(flags)})\b", code)
    assert len(testing) <= 5, testing
    assert lines_outside("base/", rf"(->|\.)({'|'.join(flags)})\b", code)  # the pattern finds the engines' own lines


def test_a_run_knows_no_engine_and_no_kind_of_data(includes):
    """Of engine/ it includes only the interface, which is the files at the top of that folder."""
    included = {other for module in includes if module.startswith("run/") for other in includes[module]}
    assert "engine/evaluator" in included
    forbidden = r"^engine/(?!common/)\w+/|curves|records|shots|expansion"
    assert [other for other in included if re.search(forbidden, other)] == []


def test_one_name_is_one_type(code):
    types = Counter(name for text in code.values() for name in re.findall(r"(?m)^(?:typedef .*)?\} (\w+);", text))
    assert "Problem" in types
    assert [name for name, count in types.items() if count > 1] == []
