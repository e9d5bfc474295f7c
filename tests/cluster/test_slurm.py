"""A study on a real, private Slurm."""

import os
import shutil
import subprocess

from project import LONG, ROOT, Project, skip

# Runs the command, and cancels the first job that it sees at work.
CANCEL_ONE = """
    "$@" & run=$!
    until job=$(squeue --noheader --states=running --format=%i | head -n 1) && [ -n "$job" ]; do
        kill -0 $run || exit 9
        sleep 0.05
    done
    scancel "$job" && echo "$job" > cancelled
    wait $run && squeue --noheader --states=all --format='%i %T %P %m %l' > jobs
"""


def test_a_study_on_slurm_survives_a_cancelled_job_and_matches_a_local_run(tmp_path):
    if os.geteuid() != 0 or not all(map(shutil.which, ["slurmctld", "slurmd", "munged", "gcc", "ip"])):
        skip("Slurm is absent: the cluster test needs root, slurm-wlm, munge, gcc and iproute2")
    subprocess.run([ROOT / "run", "setup", "slurm"], check=True)
    study = LONG + "figures: [{x: transmission, y: peak_time}]\n"
    local, remote = Project(tmp_path / "local", flu=study), Project(tmp_path / "on slurm", flu=study)
    remote.write("config/config.yaml", "chunk_seconds: 1e-9\nchunks: 2\nslurm: {partition: other, memory_mb: 700}")
    local.epitempo("run", "flu.yaml")
    prefix = [ROOT / "tests/cluster/private-slurm", "bash", "-c", CANCEL_ONE, "bash"]
    remote.epitempo("run", "flu.yaml", "--profile", "slurm", prefix=prefix, paths=[ROOT / ".venv/slurm"])

    assert remote.contents() == local.contents()
    jobs = {job: rest for job, *rest in map(str.split, (remote.folder / "jobs").read_text().splitlines())}
    assert jobs.pop((remote.folder / "cancelled").read_text().strip())[0] == "CANCELLED"
    assert sorted(job[1:] for job in jobs.values()) == [["other", "1400M", "20:00"], ["other", "700M", "10:00"]]
    steps = remote.manifest()["steps"]
    assert {chunk["slurm_job_id"] for chunk in steps["merge/flu"]["details"]["chunks"]} == jobs.keys()
    assert steps["figure/flu/figure1"]["slurm_job_id"] is None
    remote.epitempo("audit")
