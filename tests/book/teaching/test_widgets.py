import json
import re
from dataclasses import fields, replace
from html import unescape

import numpy as np
import pytest

import cvrp
from cvrp import paper
from cvrp.book.teaching.embed import COLORS
from cvrp.book.teaching.options import options_table
from cvrp.book.teaching.player import player
from cvrp.book.teaching.stepper import stepper
from cvrp.show import plots


def shown(widget):
    return json.loads(unescape(re.search('data-trace="([^"]+)"', widget.data)[1]))


@pytest.fixture(scope="module")
def run():
    return cvrp.solve(cvrp.read("scattered-15"), "paper", hms=6, iterations=450, trace=True)


@pytest.mark.parametrize("iteration", range(1, 11))
def test_the_stepper_shows_the_recorded_notes_and_the_papers_wheels(run, iteration):
    step, distances = run.trace.steps[iteration - 1], paper.Model.of(run.instance).distances
    notes = shown(stepper(run, iteration))["notes"]
    assert [note["customer"] for note in notes] == step.harmony.notes.tolist()
    for place, note in enumerate(notes):
        played = [0, *step.harmony.notes[:place]]
        if note["rule"] == "random selection":
            weights = {c: distances[played[-1], c] for c in range(1, 16) if c not in played}
        else:
            rows = enumerate(step.memory.harmonies(), start=1)
            weights = {row: each.length for row, each in rows if each.notes[place] not in played}
        chances = {slot: weight / sum(weights.values()) for slot, weight in weights.items()}
        assert dict(note["slots"]) == pytest.approx(chances, abs=1e-5)
        assert note["winner"] in chances


@pytest.mark.parametrize("depot", [0, 4])
def test_the_player_ends_with_each_runs_answer(run, depot):
    moved = {
        name: np.roll(getattr(run.instance, name), depot, 0) for name in ("demands", "coordinates")
    }
    run = cvrp.solve(
        replace(run.instance, depot=depot, **moved), "paper", iterations=450, trace=True
    )
    tuned = cvrp.solve(run.instance, "tuned", iterations=5000, trace=True)
    data = shown(player(run, tuned))
    for side, result in zip(data["sides"], (run, tuned), strict=True):
        moments = [frame[0] for frame in side["best"]]
        assert moments == sorted(moments) and moments[-1] <= side["end"]
        assert side["best"][-1][1] == result.cost
    attempts = data["sides"][0]["attempts"]
    assert len(attempts) == 150
    assert attempts[-1][0] == run.trace.savings_lists + 450
    assert attempts[-1][2] == run.trace.steps[-1].harmony.routes


def test_runs_that_cannot_be_shown_are_refused(run):
    with pytest.raises(cvrp.InputError, match="trace=True"):
        stepper(cvrp.solve(run.instance, "paper", iterations=1), 1)
    with pytest.raises(cvrp.InputError, match="from 1 to 450"):
        stepper(run, 0)
    with pytest.raises(cvrp.InputError, match="tuned algorithm"):
        player(run, run)
    matrix = paper.Model.of(run.instance).distances
    unmapped = replace(run.instance, matrix=matrix, coordinates=None)
    with pytest.raises(cvrp.InputError, match="coordinates"):
        stepper(replace(run, instance=unmapped), 1)


def test_every_option_is_documented():
    listed = re.findall(r"^\| `(\w+)`", options_table(), flags=re.MULTILINE)
    assert listed == [field.name for field in fields(paper.Options)]


@pytest.mark.browser
def test_the_steppers_cells_its_map_and_the_figures_colour_routes_alike(tab):
    run = cvrp.solve(cvrp.read("clustered-100"), "paper", iterations=1, trace=True)
    widget, routes = stepper(run, 1), run.trace.steps[0].harmony.routes
    chosen = plots.palette_indices(np.array(shown(widget)["points"]), routes)
    assert chosen != [at % len(COLORS) for at in range(len(routes))]
    tab.set_content(widget.data)
    tab.get_by_role("slider").press("End")
    colors = [COLORS[index] for index in chosen]
    assert [line.get_attribute("stroke") for line in tab.locator(".route").all()] == colors
    cells = tab.locator("td.played").evaluate_all("all => all.map(c => c.getAttribute('style'))")
    tints = (color for color, route in zip(colors, routes, strict=True) for _ in route)
    assert cells == [f"background: {color}66" for color in tints]
