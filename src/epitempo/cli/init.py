"""epitempo init."""

import shlex
from pathlib import Path

import click

from epitempo.errors import InputError
from epitempo.pipeline import environment
from epitempo.pipeline.text import printable

EXAMPLES = Path(__file__).with_name("examples")


def write_examples(directory: Path) -> None:
    bundle = environment.bundle()
    files = {directory / path.name: path.read_bytes() for path in sorted(EXAMPLES.iterdir())}
    files[directory / "study.schema.json"] = (bundle / "workflow/schemas/study.schema.json").read_bytes()
    # The settings go without their first line, which names a schema in epitempo's own folder.
    files[directory / "config/config.yaml"] = (bundle / "config/config.yaml").read_bytes().partition(b"\n")[2]
    for path, content in files.items():
        if path.is_symlink() or (path.exists() and path.read_bytes() != content):
            raise InputError(f"{path} exists, and nothing was written; give another folder, or move that file")
    for path, content in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)
    studies = " ".join(path.name for path in files if path.parent == directory and path.suffix == ".yaml")
    click.echo(printable(f"Wrote example studies and their made-up data in {directory}. To run them:"))
    click.echo(f"  cd {printable(shlex.quote(str(directory)))}\n  epitempo run {studies}")
