import sys

import pytest

from cvrp.study.benchmark.reading import measure


def test_each_file_gets_a_row_that_shows_its_table_of_distances():
    rows = measure(published=(), generated=(1400,), repeats=1)
    assert [(row["format"], row["customers"]) for row in rows] == [("vrp", 1400), ("csv", 1400)]
    assert all(row["read_seconds"] > 0 and row["setup_seconds"] > 0 for row in rows)
    if sys.platform == "win32":
        pytest.skip("peak memory is not measured on Windows")
    table = 8 * 1401**2 / 1e6
    assert all(0.8 * table < row["setup_mb"] - row["read_mb"] < 3 * table for row in rows)
