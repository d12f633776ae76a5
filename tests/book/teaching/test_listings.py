"""The listings of the package's code that the chapters show."""

import pytest

from cvrp import book
from cvrp.paper import improvisation
from cvrp.search import rng


def test_a_listing_explains_the_functions_that_it_calls_and_does_not_show():
    alone = book.source(improvisation.improvise).data
    assert "def improvise(" in alone and "- `uniform`: " in alone
    assert "- `uniform`: " not in book.source(improvisation.improvise, rng.uniform).data


def test_a_function_without_a_docstring_fails_the_build_and_not_a_reader(monkeypatch):
    monkeypatch.setattr(rng.uniform.py_func, "__doc__", None)
    assert "- `uniform`: \n" in book.source(improvisation.improvise).data
    monkeypatch.setattr(book, "BUILDING", True)
    with pytest.raises(ValueError, match="uniform, so it needs a docstring"):
        book.source(improvisation.improvise)
