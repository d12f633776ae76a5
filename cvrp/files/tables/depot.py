"""Which row of a table is the depot."""

import re

from cvrp.files.raw.grid import text_of
from cvrp.files.raw.ids import Finder
from cvrp.files.tables import columns
from cvrp.files.tables.rows import Given, Table
from cvrp.model.errors import Doubt, InputError, located, quoted
from cvrp.model.intake.doubts import DEPOT_ALONE

YES, NO = {"1", "true", "yes", "y", "x", "depot"}, {"", "0", "false", "no", "n", "customer"}
DEPOT_LIKE = re.compile(r"(?<![a-z])(d[eé]p[oô]t|warehouse)(?![a-z])", re.IGNORECASE)


def find_depot(table: Table, given: Given, notes: list[str]) -> int:
    """The position of the stop that is asked for, or marked as the depot, or else likeliest."""
    groups = columns.candidates(table.names, "id")
    labels = [table.ids, *(table.texts(column) for group in groups for column in group)]
    idle = _idle(table)
    flagged = _flagged(table, labels, idle)
    if given.depot is not None:
        with located("--depot"):
            naming = next((texts for texts in labels if texts.count(given.depot) == 1), table.ids)
            return Finder(naming).find(given.depot)
    marked = flagged or _called(labels, re.compile("depot"))
    if len({table.sites[at] for at in marked}) == 1:  # the others are orders at the depot's door
        marked = marked & idle or marked
    if given.depot_at is not None:
        if marked := marked - {0}:
            raise InputError(
                f"{table.place(min(marked))}: The table has a depot already. Remove this row, or "
                "omit --depot-at."
            )
        return 0
    likely = {at for at in idle for texts in labels if DEPOT_LIKE.search(texts[at])}
    if not marked | likely:
        likely = {
            at for at in idle if any(map(DEPOT_LIKE.fullmatch, map(str, table.rows[at].cells)))
        }
    if len(depots := sorted(marked if flagged else marked | likely)) > 1:
        raise InputError(
            f"There are several depots ({table.place(depots[0])} and {table.place(depots[1])}), "
            "which this solver does not model. If only one is a depot, name it with --depot."
        )
    if marked or (likely and 0 not in idle):
        return depots[0]
    return _unmarked(table, labels, idle, given.has_matrix, notes)


def _unmarked(
    table: Table, labels: list[list[str]], idle: set[int], has_matrix: bool, notes: list[str]
) -> int:
    """The only row without a demand, or else the first, which may well be a customer."""
    named, first = _called(labels, DEPOT_ALONE), quoted(table.ids[0])
    weighed = "demand" in table.roles
    hinted = idle if weighed else named
    if len(hinted) == 1 and 0 not in hinted | named:
        reason = "has no demand" if weighed else "has such a name"
        notes.append(
            f"{quoted(table.ids[min(hinted)])} is taken as the depot, since it alone {reason}; "
            "--depot or --depot-at names another."
        )
        return min(hinted)
    # Without demands, only its name or the number 0 speaks for the first row.
    called = DEPOT_LIKE.search(table.ids[0]) or table.ids[0] == "0"
    if 0 in idle | named or (called and not weighed):
        notes.append(
            f"The first row, {first}, is taken as the depot; --depot or --depot-at names another."
        )
    else:
        cause = "it has a demand" if weighed else "it may be a customer"
        placed = table.roles.keys() & {"x", "latitude"}
        remedy = "give a depot that has no row with --depot-at" if placed else "add one for it"
        named_by = "row, or its label in the matrix," if has_matrix else "row"
        notes.append(
            Doubt(
                f"No depot is marked, so the first row, {first}, is taken for it and is not "
                f"served, though {cause}. Name the depot's {named_by} with --depot, or {remedy}."
            )
        )
    return 0


def _idle(table: Table) -> set[int]:
    """The rows that state no demand."""
    cells = table.cells(table.roles["demand"]) if "demand" in table.roles else []
    return {at for at, cell in enumerate(cells) if re.fullmatch(r"[-0.,]*", text_of(cell))}


def _called(labels: list[list[str]], name: re.Pattern[str]) -> set[int]:
    plain = (enumerate(map(columns.simplified, texts)) for texts in labels)
    return {at for texts in plain for at, text in texts if name.fullmatch(text)}


def _flagged(table: Table, labels: list[list[str]], idle: set[int]) -> set[int]:
    """The rows that a column such as "type", "is_depot" or "depot id" marks as depots."""
    if (column := table.roles.get("depot")) is None:
        return set()
    name, words = table.names[column], [text.casefold() for text in table.texts(column)]
    heading, values = columns.simplified(name), {*words} - {""}
    if "depot" not in heading:
        for position, word in enumerate(words):
            if re.search(r"pick.?up|backhaul|collect", word):
                raise InputError(f"{table.place(position)}: This solver does not model pickups.")
        return {at for at, word in enumerate(words) if columns.simplified(word) == "depot"}
    filled = {at for at, word in enumerate(words) if word}
    # A 1 in every customer's row is the number of their depot, and no flag.
    shared = len(values) == 1 and len(filled) >= max(2, len(words) - 1) and heading != "isdepot"
    if values <= NO or (values <= YES | NO and not shared):
        return {at for at, word in enumerate(words) if word in YES}
    if len(values) > 1:
        raise InputError(
            f"The column {quoted(name)} names several depots, which this solver does not model."
        )
    (value,) = values
    bearers = {at for texts in labels for at, text in enumerate(texts) if text.casefold() == value}
    if value.isdecimal() or len(bearers) > 1:  # depots and customers may be numbered apart
        bearers &= idle
    return bearers or (filled if len(filled) == 1 else set())
