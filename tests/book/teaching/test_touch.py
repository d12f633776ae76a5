"""The widgets that compute in the browser, held to the package's numbers."""

import json
import random
import re
from dataclasses import replace

import pytest
from playwright.sync_api import expect

import cvrp
from cvrp import paper
from cvrp.book.teaching.improviser import improviser, memories
from cvrp.book.teaching.planner import planner
from cvrp.experiment.algorithms.mechanism import survival
from cvrp.search.rng import new_state, uniform

TRIALS = 200
# From here on the page draws the package's random numbers.
LOAD_DICE = """numbers => {
    const stream = JSON.parse(numbers).values();
    Math.random = () => stream.next().value;
}"""


def solved(name):
    instance = cvrp.read(name)
    return instance, cvrp.solve(instance, "paper", iterations=0).routes


def build(page, routes, press):
    for route in routes:
        for customer in route:
            press(page.get_by_role("button", name=f"Customer {customer},"))
        press(page.get_by_role("button", name="Depot"))


def by_key(button):
    button.press("Enter")


@pytest.fixture
def phone(chromium):
    """A touch screen of 360 px that may load nothing but files."""
    page = chromium.new_page(viewport={"width": 360, "height": 740}, has_touch=True)
    faults = []
    page.on("pageerror", lambda error: faults.append(error))
    page.on("request", lambda asked: asked.url.startswith("http") and faults.append(asked.url))
    yield page
    page.close()
    assert not faults


@pytest.mark.browser
@pytest.mark.parametrize("name", ["paper-five", "scattered-15"])
def test_the_planner_measures_and_judges_as_the_checker_does(tab, name):
    instance, good = solved(name)
    tab.set_content(planner(instance, {"Savings": good}).data)
    dice, status, verdicts = random.Random(1), tab.get_by_role("status"), set()
    shuffled = dice.sample(range(1, instance.size), instance.size - 1)
    scattered = [shuffled[van :: instance.vehicles] for van in range(instance.vehicles)]
    for routes in good, [shuffled], [route[1:] for route in good], scattered:
        by_key(tab.get_by_role("button", name="Clear"))
        build(tab, routes, by_key)
        report = cvrp.check(instance, routes)
        length = float(re.match(r"Length ([\d,.]+)\. ", status.text_content())[1].replace(",", ""))
        assert length == pytest.approx(report.cost, abs=0.005)
        assert ("is feasible" in status.text_content()) == report.feasible
        verdicts.add(report.feasible)
        for van, route in zip(tab.locator(".van").all(), routes, strict=False):
            load = f"load {instance.demands[route].sum():g} of {instance.capacity:g}"
            expect(van).to_contain_text(f"{load}{route}")
    assert verdicts == {True, False}


@pytest.mark.browser
def test_the_planner_compares_only_when_asked_and_only_feasible_routes(tab):
    five, best = solved("paper-five")
    mine = [[1, 2], [3, 4, 5]]
    tab.set_content(planner(five, {"Optimum": best, "Fig. 1": mine}).data)
    build(tab, mine, by_key)
    rivals = tab.locator(".rivals")
    expect(rivals).to_be_empty()
    by_key(tab.get_by_role("button", name="Compare"))
    optimum = cvrp.check(five, best).cost
    gap = cvrp.check(five, mine).cost / optimum - 1
    expect(rivals).to_contain_text(f"Optimum{optimum:.2f}Yours is {gap:.1%} longer.")
    expect(rivals).to_contain_text("Yours is just as short.")

    by_key(tab.locator(".van").last)
    tab.get_by_role("button", name="Customer 4,").press("Space")
    expect(tab.locator(".van").last).to_contain_text("[3, 5]")
    expect(rivals).not_to_contain_text("Yours is")
    by_key(tab.get_by_role("button", name="Hide comparison"))
    expect(rivals).to_be_empty()
    by_key(tab.get_by_role("button", name="Compare"))
    by_key(tab.get_by_role("button", name="Clear"))
    expect(rivals).to_be_empty()


@pytest.mark.browser
def test_the_planner_moves_a_customer_between_vans_and_knows_when_to_stop_asking(tab):
    five, best = solved("paper-five")
    tab.set_content(planner(five, {"Optimum": best}).data)
    build(tab, [[1, 2], [3, 4, 5]], by_key)
    by_key(tab.get_by_role("button", name="Customer 4,"))
    expect(tab.locator(".van")).to_contain_text(["[1, 2, 4]", "[3, 5]"])
    expect(tab.get_by_role("status")).to_contain_text("Can you shorten it?")
    by_key(tab.get_by_role("button", name="Clear"))
    build(tab, best, by_key)
    expect(tab.get_by_role("status")).to_contain_text("We know of none shorter.")


@pytest.mark.browser
@pytest.mark.parametrize(("hmcr", "par"), [(0.95, 0.5), (1, 0), (0, 0), (0.6, 1)])
def test_with_the_same_random_numbers_the_sliders_improvise_as_the_package_does(tab, hmcr, par):
    thirty, good = solved("scattered-30")
    model, rules = paper.Model.of(thirty), paper.Options(hmcr=hmcr, par=par).rules
    state = new_state(7)
    numbers = json.dumps([uniform(state) for _ in range(TRIALS * 30 * 6)])
    tab.set_content(improviser(thirty, good).data)
    tab.get_by_role("slider", name="HMCR").fill(str(hmcr))
    tab.get_by_role("slider", name="PAR").fill(str(par))
    for title, memory in memories(thirty, good).items():
        state = new_state(7)
        tours = [paper.improvise(model, memory, rules, state)[0] for _ in range(TRIALS)]
        played = [paper.cut(model, tour) for tour in tours]
        tab.evaluate(LOAD_DICE, numbers)
        tab.get_by_label("Memory").select_option(title)

        shown = tab.locator("cvrp-improviser")
        assert json.loads(shown.get_attribute("data-routes")) == played[0].routes
        expect(shown).to_contain_text(f"Improvised: {played[0].length:,.0f}")
        assert ("It needs" in shown.text_content()) == bool(played[0].excess)
        original = paper.Harmony.of(model, good)
        percent = int(re.search(r"(\d+)% of the edges", shown.text_content())[1])
        assert percent == pytest.approx(100 * survival(original, played), abs=0.501)
        edges = 30 - len(good)
        kept = round(edges * survival(original, played[:1]))
        expect(shown).to_contain_text(f"keeps {kept} of {edges}")
        expect(shown.locator("polyline.kept")).to_have_count(2 * kept)
        expect(shown.locator("polyline.broken")).to_have_count(edges - kept)


def test_the_reordered_memory_holds_one_solution_in_many_orders():
    thirty, good = solved("scattered-30")
    harmonies = memories(thirty, good)["Reordered copies"].harmonies()
    assert survival(paper.Harmony.of(paper.Model.of(thirty), good), harmonies) == 1
    assert len({tuple(harmony.notes) for harmony in harmonies}) > 25


def test_rules_that_the_widgets_do_not_know_are_refused():
    five, good = solved("paper-five")
    changes = {"exact_fleet": True, "vehicles": None, "demands": five.demands / 4}
    for name, value in changes.items():
        with pytest.raises(cvrp.InputError, match="This map needs"):
            planner(replace(five, **{name: value}), {})
    with pytest.raises(cvrp.InputError, match="Half is not feasible"):
        planner(five, {"Half": good[:1]})


@pytest.mark.browser
def test_from_disk_a_finger_reaches_the_optimum_of_chapter_1(phone, built):
    phone.goto((built.resolve() / "notebooks/01-problem.html").as_uri())
    shown = phone.locator("cvrp-planner")
    rivals = dict(json.loads(shown.get_attribute("data-trace"))["rivals"])
    build(shown, rivals["Optimum"], lambda button: button.tap())
    shown.get_by_role("button", name="Compare").tap()
    expect(shown.locator(".rivals")).to_contain_text(re.compile("Savings.*shorter.*just as short"))
    assert shown.evaluate("widget => widget.scrollWidth <= widget.clientWidth")


@pytest.mark.browser
def test_from_disk_a_finger_and_the_keys_move_the_sliders_of_chapter_10(phone, built):
    phone.goto((built.resolve() / "notebooks/10-mechanism.html").as_uri())
    shown = phone.locator("cvrp-improviser")
    expect(shown).to_contain_text(re.compile(r"On average, about 1\d%"))
    shown.get_by_role("slider", name="PAR").tap(position={"x": 2, "y": 17})
    shown.get_by_role("slider", name="HMCR").press("End")
    expect(shown).to_contain_text("HMCR1.00PAR0.00")
    expect(shown).to_contain_text(re.compile(r"On average, about [89]\d%"))
    assert shown.evaluate("widget => widget.scrollWidth <= widget.clientWidth")
