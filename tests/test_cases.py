"""One small graph, saved in many ways. `cases/cases.csv` has the arguments of `eval` and the right g for each."""

import csv
import json
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "cases"
CASES = list(csv.DictReader((FOLDER / "cases.csv").read_text(encoding="utf-8").splitlines()))
# Two readings fit these, so they are refused until the option that the error names is given.
SETTLED_BY = {"adjacency-list-short-rows": "--input-format adjlist"}


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["case"])
def test_each_case_gives_its_g(run, monkeypatch, case):
    monkeypatch.chdir(FOLDER / case["case"])
    arguments = case["arguments"].split()
    if option := SETTLED_BY.get(case["case"]):
        assert case["may_refuse"] == "yes" and option in run("eval", *arguments, code=1).stderr
        arguments += option.split()
    result = run("eval", *arguments, "--format", "json")
    assert json.loads(result.stdout)["g"] == pytest.approx(float(case["g"]), rel=1e-9)
