"""Builds the package `ganttry_client` from the repository's files, with their imports renamed."""

import re
import shutil
import tempfile
import tomllib
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from hatchling.metadata.plugin.interface import MetadataHookInterface
from packaging.requirements import Requirement

_PACKAGE = "ganttry_client"
_DEPENDENCIES = ("httpx", "pydantic")
_HOMES = {"ganttry": _PACKAGE} | {name: f"{_PACKAGE}._shared.{name}" for name in ("app", "solver")}
_SOURCES = (
    "ganttry/__init__.py",
    "ganttry/client*.py",
    "ganttry/models.py",
    "ganttry/_shared/models.py",
    "app/models.py",
    "solver/errors.py",
    "solver/schema/*.py",
)
_SERVICE_ONLY = ("solver/schema/parse.py",)
_IMPORT = re.compile(rf"^( *from )({'|'.join(_HOMES)})(?=[\w.]* import )\b", re.MULTILINE)


class Metadata(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        text = (Path(self.root).parent / "pyproject.toml").read_text("utf-8")
        full = tomllib.loads(text)["project"]
        metadata.update({key: full[key] for key in metadata["dynamic"]})
        metadata["dependencies"] = [
            line for line in full["dependencies"] if Requirement(line).name in _DEPENDENCIES
        ]


class Build(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = tempfile.TemporaryDirectory()
        # A source distribution holds the finished package.
        if not Path(self.root, _PACKAGE).exists():
            package = _assemble(Path(self.root).parent, Path(self._scratch.name))
            build_data["force_include"][str(package)] = _PACKAGE

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()


def _assemble(repository: Path, folder: Path) -> Path:
    files = {file.relative_to(repository) for each in _SOURCES for file in repository.glob(each)}
    for file in files - set(map(Path, _SERVICE_ONLY)):
        target = folder.joinpath(*_HOMES[file.parts[0]].split("."), *file.parts[1:])
        target.parent.mkdir(parents=True, exist_ok=True)
        text = (repository / file).read_text("utf-8")
        target.write_text(_IMPORT.sub(lambda found: found[1] + _HOMES[found[2]], text), "utf-8")
    package = folder / _PACKAGE
    for inner in package.glob("**/"):
        (inner / "__init__.py").touch()
    shutil.copy(repository / "LICENSE", package)
    return package
