"""Other projects' source distributions, for their tests and examples. Each is downloaded once."""

import os
import tarfile
from importlib.metadata import version
from pathlib import Path

import pypi_simple

CACHE = Path(__file__).resolve().parents[1] / "target" / "sources"


def sources(project: str) -> Path:
    """The folder with the tests and the examples of the installed version."""
    folder = CACHE / f"{project}-{version(project)}"
    if not folder.exists():
        archive = CACHE / f"{folder.name}.tar.gz"
        with pypi_simple.PyPISimple(os.environ.get("PIP_INDEX_URL", pypi_simple.PYPI_SIMPLE_ENDPOINT)) as index:
            [package] = (one for one in index.get_project_page(project).packages if one.filename == archive.name)
            index.download_package(package, archive)
        with tarfile.open(archive) as files:
            for member in files:
                if member.isfile() and {"tests", "examples"} & {*member.name.split("/")} and ".." not in member.name:
                    files.extract(member, CACHE)
    return folder
