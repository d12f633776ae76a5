"""What a notebook shows of an instance."""

import pytest

import cvrp


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "900 for travel, in the same unit as the distances"),
        ({"speed": 24}, "900 minutes of travel"),
    ],
)
def test_a_route_limit_names_its_unit(options, words):
    town = cvrp.read("bakery", capacity=40, max_route_length=900, **options)
    assert words in town._repr_html_()
