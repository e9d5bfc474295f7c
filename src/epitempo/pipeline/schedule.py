"""What Snakemake and the jobs are told of a plan. It is saved, so that a job never plans for itself."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

from epitempo.errors import InputError
from epitempo.pipeline.disk import read_json, write_json
from epitempo.pipeline.ledger import Ledger
from epitempo.pipeline.step import WORK, Step


@dataclass(frozen=True)
class Schedule:
    PATH: ClassVar[str] = f"{WORK}/schedule.json"

    steps: dict[str, Step]
    stale: dict[str, str]
    """Why each step that must run does."""
    sections: dict[str, list[str]]
    """The steps of each paper and study of this run, less its chunks."""
    slurm: dict[str, Any]

    def save(self, results: Path) -> None:
        write_json(results / self.PATH, vars(self) | {"steps": [vars(step) for step in self.steps.values()]})

    @classmethod
    def load(cls, results: Path) -> "Schedule":
        if not (saved := read_json(results / cls.PATH)):
            raise InputError(f"{results / cls.PATH} is gone; start the run again")
        steps = [Step(**step) for step in saved["steps"]]
        return cls(**saved | {"steps": {step.id: step for step in steps}})

    def scopes(self) -> dict[str, list[str]]:
        """What a verdict can be passed on, with its steps: the whole run, or one section."""
        sections = {f"section/{name}": steps for name, steps in self.sections.items()}
        return {"run": [step.id for step in self.steps.values() if not step.is_chunk], **sections}

    def problems(self, scope: str, ledger: Ledger) -> list[str]:
        """The points, claims and figures that failed."""
        records = filter(None, map(ledger.record, self.scopes()[scope]))
        return [problem for record in records for problem in record.problems]
