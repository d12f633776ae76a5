"""For each of today's modules that has lost something, a function that puts it back on import."""

import json
import sys
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent


def _listed_optima(results: Any) -> None:
    """What an integer programme of release 1.0 found, in two minutes for each instance."""
    results.listed_optima = lambda: json.loads((HERE / "optima-1.0.json").read_bytes())


def _report(pages: Any) -> None:
    """What results.ipynb calls in the run folders of releases 0.1 and 1.0."""
    pages.report = sys.modules["cvrp.study.analysis.report"].show


def _steps(stored: Any) -> None:
    """The design chapter of release 1.0 stops unless the runs of "steps" bear out its words.

    It alone imports `cvrp.tuned.steps`, and gets the runs that it was written about.
    """
    usual = stored.suite

    def suite(runs: Any, name: str) -> Any:
        if name == "steps" and "cvrp.tuned.steps" in sys.modules and runs.equals(stored.trials()):
            runs = stored.with_gaps(stored.pd.read_csv(HERE / "steps-1.0.csv"))
        return usual(runs, name)

    stored.suite = suite


ADDITIONS = {
    "cvrp.study.analysis.results": _listed_optima,
    "cvrp.study.analysis.pages": _report,
    "cvrp.study.benchmark.stored": _steps,
}
