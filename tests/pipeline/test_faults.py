"""After any fault, the same command carries on, and ends with the bytes of a clean run."""

import os
import shutil
import signal
import subprocess
import sys

import psutil
import pytest
from project import LONG, Project, skip

SETTINGS = "chunk_seconds: 1e-9\nchunks: 8\n"
DOORS = {"epitempo": ("run", "config/studies/long.yaml", "--cores", 1), "snakemake": ("--cores", 1, "long")}


def long_project(folder):
    project = Project(folder)
    project.write("config/studies/long.yaml", LONG)
    project.write("config/config.yaml", SETTINGS)
    return project


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    project = long_project(tmp_path_factory.mktemp("clean"))
    project.epitempo(*DOORS["epitempo"])
    return (project.results / "long/data.parquet").read_bytes()


@pytest.mark.parametrize(
    ("door", "send", "number"),
    [
        ("epitempo", os.killpg, signal.SIGINT),
        ("epitempo", os.kill, signal.SIGKILL),
        ("snakemake", os.killpg, signal.SIGKILL),
    ],
    ids=["ctrl-c", "kill-the-run", "kill-snakemake-and-its-jobs"],
)
def test_an_interrupted_run_carries_on(tmp_path, clean, door, send, number):
    project = long_project(tmp_path)
    if door == "snakemake":
        project.with_own_code()
    process = project.start(*DOORS[door], module=door, start_new_session=True)
    project.await_chunk(process)
    children = psutil.Process(process.pid).children(recursive=True)
    send(process.pid, number)
    output = process.communicate()[0]
    assert process.returncode != 0
    assert number != signal.SIGINT or output.startswith("Interrupted.")
    alive = psutil.wait_procs(children, timeout=5)[1]
    assert [child for child in alive if child.status() != psutil.STATUS_ZOMBIE] == []

    stamps = project.stamps()
    assert "merge/long" not in stamps
    project.epitempo(*DOORS[door], module=door)
    assert not project.ran_since(stamps) & stamps.keys()
    assert (project.results / "long/data.parquet").read_bytes() == clean


def test_a_second_run_in_the_same_folder_is_refused(tmp_path, clean):
    project = long_project(tmp_path)
    first = project.start(*DOORS["epitempo"])
    project.await_chunk(first)
    first.send_signal(signal.SIGSTOP)
    try:
        assert "another run is at work" in project.epitempo(*DOORS["epitempo"], status=1)
    finally:
        first.send_signal(signal.SIGCONT)
    assert first.wait() == 0, first.communicate()[0]
    assert (project.results / "long/data.parquet").read_bytes() == clean


def test_a_run_carries_on_after_a_full_disk(tmp_path, clean):
    private = ["unshare", "--map-root-user", "--mount"]
    if not shutil.which("unshare") or subprocess.run([*private, "mount", "-t", "tmpfs", "x", tmp_path]).returncode:
        skip("a small disk needs a private mount namespace")
    project = long_project(tmp_path / "project")
    (tmp_path / "disk").mkdir()
    script = """
        mount -t tmpfs -o size=400k small ../disk
        "$@" --directory ../disk && exit 9
        find ../disk/results -name '*.parquet' -exec "$1" -c '
import sys, pyarrow.parquet
for path in sys.argv[1:]: pyarrow.parquet.read_table(path)' {} + || exit 8
        mount -o remount,size=50m ../disk
        "$@" --directory ../disk && cp ../disk/results/long/data.parquet .
    """
    command = [*private, "sh", "-c", script, "sh", sys.executable, "-m", "epitempo", *map(str, DOORS["epitempo"])]
    done = subprocess.run(command, cwd=project.folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "disk is full" in done.stderr
    assert "Traceback" not in done.stderr
    assert (project.folder / "data.parquet").read_bytes() == clean
