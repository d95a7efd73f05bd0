"""Each cell of the manual's table of tasks, engines and sites matches an oracle, or is refused as the table says."""
import re

import pytest
from support import SOURCE
from support_matrix import ROWS, engines, run_cell

SECTION = (SOURCE / "docs/engines.md").read_text().split("## Which engine takes which task")[1].split("\n## ")[0]
HEADER, _, *LINES = [[cell.strip(" `") for cell in line.split("|")[1:-1]] for line in SECTION.splitlines()
                     if line.startswith("|")]
REASONS = {f"({number})": reason for number, reason in re.findall(r"(?m)^(\d+)\. (.*)", SECTION)}


def test_the_table_has_every_task_and_engine():
    tasks = re.findall(r"(?m)^TASK\(task_(\w+)\)", (SOURCE / "src/tasks/list.def").read_text())
    assert {task.split("--")[-1] for task, _ in ROWS} == set(tasks)
    assert [tuple(line[:2]) for line in LINES] == ROWS and HEADER[2:] == engines()


@pytest.mark.parametrize("line", LINES, ids=lambda line: f"{line[0]}, {line[1]}")
def test_a_row_of_the_table(line):
    task, sites, *cells = line
    assert [run_cell(task, sites, engine) for engine in HEADER[2:]] == [
        None if cell == "yes" else REASONS[cell] for cell in cells]
