"""Files as other programs write them. Each folder of tests/data/inputs has one, with its command and right values."""
import json
import shutil

import pytest
from support import SOURCE, close, qis, refusal

CASES = {path.parent.name: path for path in sorted((SOURCE / "tests/data/inputs").glob("*/case.json"))}
# Files with two readings, and the options that the refusal names to settle them.
SETTLED_BY = {"measure-all": ["--register", "1"], "transposed": ["--transpose"],
              "unpadded-keys": ["--outcomes", "binary"]}
REFUSED = ["beta-list", "hex-no-width", "two-temperatures"]
WARNINGS = {"cirq-sweep": "'theta' is not used", "dimod-sparse": "'energy' is not used", "rydberg": "12 of 120 shots",
            "probabilities": "no error bars", "quasi-probabilities": "no error bars", "site-4012": "--sites used",
            "count-first": "first column", "single-precision-identity": "single precision", "edge-triples": "colour",
            "field-in-comment-row": "3 T is taken for the field", "gene-names": "by their places"}


@pytest.mark.quick
@pytest.mark.parametrize("name", CASES)
def test_a_file_gives_its_right_values(name):
    case = json.loads(CASES[name].read_text())
    shutil.copytree(CASES[name].parent, ".", dirs_exist_ok=True, copy_function=shutil.copyfile)
    options = SETTLED_BY.get(name, [])
    if options or name in REFUSED:
        message = refusal(*case["run"])
        assert any(word in message for word in case["refusal"]) and " ".join(options) in message
    if name not in REFUSED:
        found = qis(*case["run"], *options)
        for column, key in zip(list(found.rows[0])[1:], ["values", "errors"]):
            close(found[column], case.get(key, found[column]), case.get("within", 1e-9))
        assert WARNINGS.get(name, "") in found.messages
        assert ("error" in found.rows[0]) == ("errors" in case or "shots" in found.summary or "fit" in case["run"])
