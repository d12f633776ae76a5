"""The README says what the stored results say."""

import matplotlib.pyplot as plt
import pandas as pd
import pytest

from cvrp.book import readme
from cvrp.study.analysis.results import load
from cvrp.study.benchmark import stored
from cvrp.study.running import replay
from cvrp.study.verify import claims

REMEDY = "run python -m cvrp.book.readme"


@pytest.fixture(scope="module")
def runs():
    return load()


def shows(runs, path):
    readme.draw(runs, path)
    plt.close("all")
    fresh, stored = plt.imread(path), plt.imread(readme.FIGURE)
    # Another processor may shade an edge differently; a moved marker changes far more.
    return fresh.shape == stored.shape and (abs(fresh - stored).max(axis=2) > 0.3).sum() < 20


def test_the_verdict_is_that_of_the_stored_results():
    block = readme.VERDICT.search(readme.README.read_text(encoding="utf-8"))
    assert block[0] == readme.verdict_text(), REMEDY


def test_the_headline_is_that_of_the_stored_benchmark():
    block = readme.BENCHMARK.search(readme.README.read_text(encoding="utf-8"))
    assert block[0] == readme.benchmark_text(stored.trials()), REMEDY


def test_the_figure_is_that_of_the_stored_results(runs, tmp_path):
    assert shows(runs, tmp_path / "fresh.png"), REMEDY


def test_other_results_would_give_another_verdict_and_figure(runs, tmp_path, monkeypatch):
    perfect = runs.assign(gap=0.0, feasible=True, cost=runs["best_known"])
    later = load(replay.STORED / replay.CEILING)
    monkeypatch.setattr(claims, "stored_runs", lambda: pd.concat([perfect, later]))
    assert readme.verdict_text().startswith("**The verdict: replicated.**")
    assert not shows(perfect, tmp_path / "other.png")
