"""./run says what is wrong, and starts afresh after an install that did not end."""

import os
import shutil
import subprocess
import sys

import pytest
from project import ROOT


@pytest.fixture
def run(tmp_path):
    for name in ("run", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    shutil.copytree(ROOT / "envs", tmp_path / "envs")

    def run(**env):
        done = subprocess.run([tmp_path / "run"], env=os.environ | env, capture_output=True, text=True)
        assert done.returncode == 1
        return done.stderr

    return run


def test_an_old_python_is_named(tmp_path, run):
    old = tmp_path / "python"
    old.write_text('#!/bin/sh\n[ "$1" = --version ] && echo Python 3.9.2\n')
    old.chmod(0o755)
    assert "needs Python 3.11 or later, and found Python 3.9.2" in run(PYTHON=str(old))


def test_a_broken_install_is_cleared_away_and_a_failed_one_is_explained(tmp_path, run):
    (tmp_path / ".venv/bin").mkdir(parents=True)
    (tmp_path / ".venv/bin/half-written").touch()
    assert "the install failed" in run(PYTHON=sys.executable, PIP_NO_INDEX="1")
    assert not (tmp_path / ".venv/bin/half-written").exists()
    assert not list(tmp_path.glob(".venv/*.stamp"))
