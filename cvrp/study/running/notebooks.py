"""A notebook to execute, and what it leaves behind. Both are plain data, so they can travel."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cvrp.resources import shipped
from cvrp.study.records import fingerprint

EXPORTS = "report"
"""The folder whose files a notebook hands back."""


@dataclass(frozen=True)
class Job:
    """A template, its parameters, and the files that it finds in its working folder."""

    name: str
    template: str
    parameters: dict[str, Any]
    files: dict[str, bytes]
    stamp: str
    """Stands for everything that the executed notebook depends on."""
    timeout: float

    @classmethod
    def of(
        cls,
        name: str,
        template: str,
        parameters: dict[str, Any],
        files: dict[str, bytes],
        keys: list[str],
        timeout: float,
    ) -> "Job":
        text = shipped(f"notebooks/templates/{template}.ipynb").read_text(encoding="utf-8")
        return cls(name, text, parameters, files, fingerprint([text, parameters, keys]), timeout)

    def produced(self, path: Path) -> bool:
        """Whether a file is this job's notebook, executed without error, with what it wrote."""
        try:
            stated = json.loads(path.read_bytes())["metadata"]["cvrp"]
            exports = (path.with_name(EXPORTS) / name for name in stated.get(EXPORTS, []))
            return stated["stamp"] == self.stamp and all(map(Path.exists, exports))
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return False


@dataclass(frozen=True)
class Output:
    """What a job left behind, whether or not it succeeded."""

    name: str
    error: str | None
    notebook: str | None = None
    journal: str = ""
    faults: str = ""
    exports: dict[str, bytes] = field(default_factory=dict)
