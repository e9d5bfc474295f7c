"""claims → results/claims.parquet: every paper's claims in one table."""

from epitempo.pipeline import store
from epitempo.pipeline.job import Job


def run(job: Job) -> None:
    store.write(job.outputs[0], map(store.whole, job.inputs), job.about())
