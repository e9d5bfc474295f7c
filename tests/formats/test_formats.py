"""What a release stored keeps opening. Each folder here is a sample of one format version: never edit one."""

import json
import shutil
from pathlib import Path

import pytest
from project import Project

from epitempo.pipeline.step import FORMAT


@pytest.fixture(params=range(1, FORMAT + 1))
def old(request, tmp_path):
    project = Project(shutil.copytree(Path(__file__).with_name(str(request.param)), tmp_path / "old"))
    assert json.loads((project.results / "manifest.json").read_bytes())["format_version"] == request.param
    return project


def test_old_results_can_be_explained_audited_and_brought_up_to_date(old):
    before = old.data("sample")
    assert "interval.csv" in old.epitempo("explain", "results/sample/data.parquet")
    audit = old.start("audit", "--recompute").communicate()[0]
    assert "Solved 3 points again" in audit
    assert not {"altered", "missing", "unrecorded"} & set(audit.split())  # stale they may be, since the code moves on

    old.epitempo("run", "sample.yaml")
    after = old.data("sample")
    assert set(before) <= set(after)
    assert list(after.growth_rate) == pytest.approx(list(before.growth_rate), abs=1e-12)
