"""Instances and results in words, tables and HTML. Whatever the user named stays plain text."""

import html
import re
import sys
import textwrap
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import Any

from cvrp.model.bounds import fewest_routes, total_demand
from cvrp.model.checker import check, distance, exact
from cvrp.model.instance import Instance
from cvrp.model.result import Result

FEW_ROUTES, MOST_ROUTES, MOST_STOPS, MOST_VIOLATIONS = 20, 100, 50, 10
METRICS = {
    "euclidean": "Euclidean",
    "great-circle": "great-circle km",
    "ceiling": "Euclidean, rounded up (CEIL_2D)",
    "att": "pseudo-Euclidean, rounded up (ATT)",
    "geo": "whole km on the globe (GEO)",
}
ROUNDINGS = {
    "none": "none",
    "nearest": "nearest integer, halves up",
    "half-even": "half-even: nearest integer, halves to even",
}
STOPS = {
    "iterations": "at the iteration limit",
    "time": "at the time limit",
    "target": "at the target",
    "interrupt": "when interrupted",
}
Facts = list[tuple[str, str]]
Table = Sequence[Sequence[str]]


def conventions(instance: Instance) -> Facts:
    """Everything that decides what a solution costs and whether it is feasible."""
    total = amount(float(total_demand(instance)))
    facts = [
        ("Instance", instance.name),
        ("Customers", f"{instance.size - 1}, with a total demand of {total:.15g}"),
        ("Depot", f"{instance.label(instance.depot)} (position {instance.depot})"),
        ("Capacity", f"{instance.capacity:.15g}"),
        ("Fleet", _fleet(instance)),
        ("Distances", METRICS[instance.metric] if instance.matrix is None else "from the matrix"),
    ]
    if instance.matrix is not None or instance.metric in ("euclidean", "great-circle"):
        facts.append(("Rounding", ROUNDINGS[instance.rounding]))
    if instance.speed is not None:
        facts.append(("Speed", f"{instance.speed:.15g} {instance.unit} an hour"))
    if instance.max_route_length is not None:
        limit = f"{instance.max_route_length:.15g}"
        counted = "travel" if instance.service_times is None else "travel plus service"
        in_minutes = f"{limit} minutes of {counted}"
        in_distance = f"{limit} for {counted}, in the same unit as the distances"
        facts.append(("Route limit", in_minutes if instance.speed else in_distance))
    facts += [("Note", note) for note in instance.notes]
    return facts + [("Warning", doubt) for doubt in instance.warnings]


def _fleet(instance: Instance) -> str:
    if instance.vehicles is None:
        return "the fewest that can be found" if instance.fewest_vehicles else "free"
    rule = "exactly" if instance.exact_fleet else "at most"
    fewest = ", and the fewest that can be found" * instance.fewest_vehicles
    return f"{rule} {instance.vehicles} vehicle{'s' * (instance.vehicles != 1)}{fewest}"


def verdict(cost: float, routes: Sequence[Sequence[int]], violations: Sequence[str]) -> Facts:
    used = sum(len(route) > 0 for route in routes)
    state = "NOT feasible" if violations else "feasible"
    facts = [("Cost", f"{figure(cost)} in {used} route{'s' * (used != 1)}, {state}")]
    return facts + [("Fault", fault) for fault in _first(violations, MOST_VIOLATIONS)]


def summary(shown: Instance | Result) -> tuple[Facts, Table]:
    if isinstance(shown, Instance):
        return conventions(shown), ()
    return conventions(shown.instance) + outcome(shown), route_table(shown.instance, shown.routes)


def as_frame(shown: Instance | Result) -> Any:
    from pandas import DataFrame

    if isinstance(shown, Result):
        return DataFrame(visits_with_extras(shown.instance, shown.routes))
    stops = DataFrame([stop_record(shown, stop) for stop in range(shown.size)])
    return stops.assign(depot=stops.index == shown.depot)


def outcome(result: Result) -> Facts:
    search = (
        f"{result.algorithm}, seed {result.seed}: {result.iterations:,} iterations in "
        f"{result.seconds:.2f} s, ended {STOPS.get(result.stopped_by or '', 'by itself')}"
    )
    facts = [("Search", search), *verdict(result.cost, result.routes, result.violations)]
    if result.instance.fewest_vehicles and result.feasible:
        used, bound = len(result.routes), fewest_routes(result.instance)
        met = f"{used}, which meets the lower bound: no solution has fewer"
        unmet = f"{used}; the lower bound is {bound}, so fewer may be possible"
        facts.append(("Vehicles", met if used == bound else unmet))
    return facts


def route_table(instance: Instance, routes: Sequence[Sequence[int]]) -> Table:
    """A header, then each route's load and length, and as many of its stops as can be read."""
    report = check(instance, routes)
    most = MOST_STOPS if len(routes) <= FEW_ROUTES else 5
    last = ("Minutes", "Stops, by id (minute of arrival)") if instance.speed else ("Stops, by id",)
    rows: list[Sequence[str]] = [("Route", "Load", "Length", *last)]
    for index, route in enumerate(routes):
        stops = [instance.label(stop) for stop in route]
        load = f"{amount(report.loads[index]):.15g}"
        numbers = [str(index + 1), load, figure(report.lengths[index])]
        if instance.speed:
            *minutes, home = arrivals(instance, route)
            stops = [f"{stop} ({minute:.0f})" for stop, minute in zip(stops, minutes, strict=True)]
            numbers.append(f"{home:.1f}")
        rows.append((*numbers, " > ".join(_first(stops, most))))
    if len(routes) > MOST_ROUTES:
        blanks = [""] * (len(rows[0]) - 1)
        rows[MOST_ROUTES + 1 :] = [(*blanks, f"and {len(routes) - MOST_ROUTES} more routes")]
    return rows


def arrivals(instance: Instance, route: Sequence[int]) -> list[float]:
    """The minutes from setting out to reaching each stop, and lastly the depot again."""
    service, steps = instance.service_times, []
    for start, end in pairwise([instance.depot, *route, instance.depot]):
        stay = 0.0 if service is None or start == instance.depot else float(service[start])
        steps.append(stay + instance.duration(distance(instance, start, end)))
    return list(accumulate(steps))


def visits(instance: Instance, routes: Sequence[Sequence[int]]) -> list[dict[str, Any]]:
    """A record for each customer, in the order served, with its route's totals up to there."""
    records = []
    for number, route in enumerate(routes, start=1):
        legs = [distance(instance, *leg) for leg in pairwise([instance.depot, *route])]
        loads = accumulate(exact(instance.demands[stop]) for stop in route)
        totals = zip(route, loads, accumulate(legs), strict=True)
        length = sum(legs) + distance(instance, route[-1], instance.depot)
        minutes = arrivals(instance, route) if instance.speed else []
        for order, (stop, load, travelled) in enumerate(totals, start=1):
            running = {"load": float(load), "distance": travelled, "route_length": length}
            if minutes:
                running |= {"arrival": minutes[order - 1], "route_minutes": minutes[-1]}
            place = {"route": number, "order": order, "position": stop}
            records.append(place | stop_record(instance, stop) | running)
    return records


def visits_with_extras(instance: Instance, routes: Sequence[Sequence[int]]) -> list[dict[str, Any]]:
    """With the input's other columns last. One that has a name of ours becomes "input NAME"."""
    records = visits(instance, routes)
    ours = {*records[0], "arrival", "route_minutes"} if records else set()
    for name, cells in (instance.extras or {}).items():
        while records and (name in records[0] or re.sub(r"\W", "_", name.casefold()) in ours):
            name = f"input {name}"
        for record in records:
            record[name] = cells.get(record["id"], "")
    return records


def stop_record(instance: Instance, stop: int) -> dict[str, Any]:
    """One stop, under the column names that `cvrp.read` understands."""
    record: dict[str, Any] = {"id": instance.label(stop)}
    if instance.coordinates is not None:
        names = ("latitude", "longitude") if instance.metric == "great-circle" else ("x", "y")
        record |= zip(names, instance.coordinates[stop].tolist(), strict=True)
    if instance.service_times is not None:
        record["service_time"] = float(instance.service_times[stop])
    return record | {"demand": float(instance.demands[stop])}


def as_text(facts: Facts, table: Table = ()) -> str:
    lines = [_hanging(f"{name:<12}", value) for name, value in facts]
    if table:
        widths = [max(len(row[column]) for row in table) for column in range(len(table[0]) - 1)]
        lines.append("")
        for *numbers, stops in table:
            lines.append(_hanging("  ".join([*map(str.rjust, numbers, widths), ""]), stops))
    return "\n".join(lines)


def as_html(facts: Facts, table: Table = ()) -> str:
    lines = [_cell("th", name) + _cell("td", value) for name, value in facts]
    rows = [
        "".join(_cell("td" if at else "th", text) for text in row) for at, row in enumerate(table)
    ]
    # Themes know pandas's class, and keep such tables legible on a dark page.
    opening = '<table class="dataframe" style="margin-bottom: 0.8em"><tr>'
    tables = (f"{opening}{'</tr><tr>'.join(part)}</tr></table>" for part in (lines, rows) if part)
    return f'<div class="cvrp tex2jax_ignore mathjax_ignore">{"".join(tables)}</div>'


def say(message: str, end: str = "\n") -> None:
    """Tell the user something on standard error."""
    with suppress(OSError):  # a closed pipe must not cost the search
        print(message, end=end, file=sys.stderr, flush=True)


def figure(number: float) -> str:
    """A length to four decimals, or to five digits if it is smaller than one."""
    return f"{number:.5g}" if number < 1 else f"{number:.4f}".rstrip("0").rstrip(".")


def amount(load: float) -> float:
    """A load to ten digits, in which thirty thirtieths are 1, or to two decimals if it is vast."""
    return float(f"{load:.10g}") if load < 1e8 else round(load, 2)


def printable(text: str) -> str:
    """Spell out the characters that would steer a terminal instead of showing."""
    if text.isprintable():
        return text
    return "".join(
        ascii(letter)[1:-1] if _steers(letter) else letter for letter in text.replace("\n", " ")
    )


def _steers(letter: str) -> bool:
    reorders = "\u202a" <= letter <= "\u202e" or "\u2066" <= letter <= "\u2069"
    return reorders or unicodedata.category(letter) in ("Cc", "Cs") or letter in "\ufffe\uffff"


def _first(items: Sequence[str], most: int) -> Iterable[str]:
    return items if len(items) <= most else [*items[:most], f"and {len(items) - most} more"]


def _hanging(head: str, text: str) -> str:
    lines = textwrap.wrap(printable(text), 100 - len(head), break_on_hyphens=False)
    return head + f"\n{' ' * len(head)}".join(lines)


def _cell(tag: str, text: str) -> str:
    # Jupyter looks for maths within runs of text, so each delimiter gets an element to itself.
    safe = html.escape(printable(text))
    for delimiter in "$\\":
        safe = safe.replace(delimiter, f"<span>{delimiter}</span>")
    return f'<{tag} style="text-align: left; padding: 0.15em 0.6em">{safe}</{tag}>'
