"""Whatever goes wrong turns the run red, after the report is written."""

import math

import pandas as pd
import pytest
from project import Project

from epitempo.pipeline.stages.claims import verdict


def report(project):
    return (project.results / "index.html").read_text(encoding="utf-8")


def test_a_wrong_solver_fails_its_claim_and_the_run(checkout):
    assert list(pd.read_parquet(checkout.results / "claims.parquet").verdict) == ["reproduced"]
    path = checkout.folder / "src/epitempo/models/sir/peak.py"
    slip = "_solve = peak.solve\npeak.solve = lambda i: _solve(i.model_copy(update={'recovery': 1.01 * i.recovery}))\n"
    path.write_text(path.read_text(encoding="utf-8") + slip, encoding="utf-8")

    assert "the claim date failed" in checkout.epitempo("run", status=1)
    (claim,) = pd.read_parquet(checkout.results / "claims.parquet").itertuples()
    assert (claim.verdict, claim.published) == ("failed", 71.4)
    assert claim.computed > 71.45
    assert "This run failed" in report(checkout)
    # With nothing left to build, it is still red.
    assert "the claim date failed" in checkout.epitempo("run", status=1)
    assert "the claim date failed" in checkout.snakemake(status=1)
    assert "the claim date failed" in checkout.snakemake("toy", status=1)


def test_a_figure_or_claim_that_raises_is_shown_in_the_report(checkout):
    checkout.edit("src/epitempo/papers/toy/figure1.py", "return figure", "return 1 / 0")
    checkout.edit("src/epitempo/papers/toy/claims.py", "peak_time", "peek_time")
    checkout.epitempo("run", status=1)
    assert "toy/figure1 could not be drawn: ZeroDivisionError" in report(checkout)
    assert "the claim date failed: AttributeError" in report(checkout)


def test_a_failed_point_keeps_its_reason_and_the_other_points(tmp_path):
    study = "question: peak\nparameters: {population: 1e6, recovery: 0.25}\ngrid: {transmission: [0.3, 0.5, 0.7]}\n"
    project = Project(tmp_path, flu=study + "figures: [{x: transmission, y: peak_time}]").with_own_code()
    path = project.folder / "src/epitempo/models/sir/peak.py"
    fault = """
from epitempo.errors import SolverError
def _failing(inputs, solve=peak.solve):
    if inputs.transmission == 0.5:
        raise SolverError("no <convergence>")
    return solve(inputs)
peak.solve = _failing
"""
    path.write_text(path.read_text(encoding="utf-8") + fault, encoding="utf-8")
    assert "1 of 3 points failed" in project.epitempo("run", "flu.yaml", status=1)
    data = project.data("flu")
    assert list(data.failure.fillna("")) == ["", "no <convergence>", ""]
    assert list(data.peak_time.isna()) == [False, True, False]
    assert list(data.transmission) == [0.3, 0.5, 0.7]
    assert "Point 1: no &lt;convergence&gt;" in report(project)


SLIP = {"expected": 2.0, "tolerance": 0.1, "relation": "equal"}


@pytest.mark.parametrize(
    ("claim", "computed", "expected"),
    [
        ({}, 1.05, "reproduced"),
        ({}, 1.2, "failed"),
        ({}, math.nan, "failed"),
        ({"relation": "at_most"}, -math.inf, "failed"),
        ({"relation": "at_most"}, 1.05, "reproduced"),
        ({"relation": "at_least"}, 0.8, "failed"),
        ({"relation": "below"}, 0.95, "failed"),
        ({"relation": "above"}, 1.2, "reproduced"),
        ({"open": True}, 1.0, "answered"),
        ({"open": True}, 3.0, "failed"),
        ({"correction": SLIP}, 2.0, "corrected"),
        ({"correction": SLIP}, 1.0, "failed"),
        ({"correction": SLIP}, 3.0, "failed"),
    ],
)
def test_verdicts(claim, computed, expected):
    usual = {"published": 1.0, "tolerance": 0.1, "relation": "equal", "correction": None, "open": False}
    assert verdict(usual | claim, computed) == expected
