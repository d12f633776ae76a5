"""The columns that play no role: harmless, doubtful, or a constraint that is not modelled."""

import re
from collections.abc import Collection

from cvrp.files.raw.numbers import Cell, is_number, parse_number
from cvrp.files.tables import columns
from cvrp.files.tables.rows import Table
from cvrp.model.errors import Doubt, InputError, quoted
from cvrp.model.intake.labels import words

UNMODELLED = {
    "time windows": r".*(window(?!s?(clean|count))|zeitfenster|timeslot|deadline|earliest|latest).*"
    r"|tw(start|end|open|close|from|to|begin|early|late|min|max|[abel\d])?|(start|end)tw"
    r"|(ready|due|release|open(s|ing)?|clos(e|es|ing))(time|date|hours?|at|by|from|until)?"
    r"|start|end|(start|end|from|to|arrival|delivery)time|time(from|to|start|end)"
    r"|(deliver|arrive|not)(by|before|after|from|until)|(appointment|slot).*",
    "pickups": r".*(pickup|backhaul|abholung).*|(collect(ion)?|return)s?(qty|quantity|demand)?",
    "several depots": columns.DEPOT_NAME,
    "mixed fleets": r"(required|allowed)?(vehicletype|skills?)|(required|allowed)vehicles?",
    "optional stops": r"prize|optional",
}
CLOCK = re.compile(r"(\d\d?(:\d\d){1,2} ?([ap]m)?|\d\d? ?[ap]m)( ?(-|\u2013|to) ?\d.*)?", re.I)

# These search a heading's words, in lower case and with one space between them.
DAY = (
    r"weekday|dayof|(delivery|visit|service)(day|date)|wochentag|liefer(tag|datum)"
    r"|\b(day|dow|shift|wave|jour|dia|giorno|dag|frequency)\b"
    r"|^((deliver\w*|visit|service|ship\w*|dispatch|planned|scheduled?|requested|route) )*"
    r"(dates?|datum|fecha|week|period)( (of delivery|no|number))?$"
    r"|^(deliver\w*|visit|service) days$|^days$"
)
VEHICLE = (
    r"vehic|truck|lorry|fahrzeug|voertuig|veicolo|camion|refrigerat|tail ?(lift|gate)|lift ?gate"
    r"|\b(veh|vans?|fleet|trailer|lkw|reefer|chilled|frozen|equipment|temp\w* (zone|class))\b"
)
DEPOT = r"((origin|source|from|assigned) )?(depot|warehouse|hub)( (id|name|no|nr|number|code))?"
WEEKDAY = (
    r"mon(day|tag)?|tue(s|sday)?|wed(s|nesday)?|thu(r|rs|rsday)?|fri(day)?|sat(urday)?|sun(day)?"
    r"|(diens|donners|frei|sams|sonn)tag|mittwoch|(lun|mar|mercre|jeu|vendre|same)di|dimanche"
    r"|lunes|martes|miercoles|jueves|viernes|sabado|domingo"
)
WEEKDAYS = rf"(({WEEKDAY})( and)? ?)+"
VEHICLES = r"(\w+ )?(van|truck|lorry|trailer|bike|car|scooter|hgv|lcv|artic|rigid)s?"


def pass_over(
    table: Table, used: Collection[int], excused: Collection[int], depot: int, notes: list[str]
) -> None:
    """Name each unused column, and unless it is `excused`, doubt or refuse it where need be."""
    unused, refused = [], {}
    demand = table.names[table.roles["demand"]] if "demand" in table.roles else None
    for column, name in enumerate(table.names):
        if column not in used and any(cells := table.texts(column)):
            unused.append(quoted(name) if name else f"number {column + 1}")
            if column not in excused and {*cells} - {"", "0"}:
                if constraint := _unmodelled(name, cells):
                    refused[name] = f"The column {unused[-1]} asks for {constraint}"
                repeats = "demand" in table.roles and cells == table.texts(table.roles["demand"])
                customers = cells[:depot] + cells[depot + 1 :]
                if not repeats and (doubt := _doubt(name, customers, demand)):
                    ignore = f"; {columns.flag('ignore', name)} says that it does not matter"
                    notes.append(Doubt(f"The column {unused[-1]} {doubt}{ignore * bool(name)}."))
    if refused:
        flags = " ".join(columns.flag("ignore", name) for name in refused)
        raise InputError(
            f"{next(iter(refused.values()))}, which this solver does not model. To solve without "
            f"them, {f'give {flags}' if all(refused) else 'remove the column'}."
        )
    if unused:
        notes.append(f"Columns not used: {', '.join(unused[:20])}{', ...' * (len(unused) > 20)}.")


def square_block(table: Table) -> list[int]:
    """Unused columns that look like a matrix: about one for each row, with a diagonal."""
    size = len(table.rows)
    if size < 3 or len(table.names) < size:
        return []
    taken = {column for role, column in table.roles.items() if role != "depot"}
    numeric = [
        column
        for column in range(len(table.names))
        if column not in taken and _holds_numbers([row.at(column) for row in table.rows[:20]])
    ]
    # The depot may have a row and no column, so the first row is not always on the diagonal.
    for rows in table.rows, table.rows[1:]:
        for first in range(len(numeric) - len(rows) + 1 if len(rows) > 2 else 0):
            block = numeric[first : first + len(rows)]
            if _has_diagonal([[row.at(column) for column in block[:20]] for row in rows[:20]]):
                return block
    return []


def _holds_numbers(cells: list[Cell]) -> bool:
    texts = [cell for cell in cells if cell != "" and not is_number(cell)]
    return len(texts) <= 1 and any(map(is_number, cells))  # the diagonal may hold anything


def _has_diagonal(square: list[list[Cell]]) -> bool:
    """Whether each row's own entry is its least, or all of them are one filler such as 9999."""
    rows = [[parse_number(cell, ".") if is_number(cell) else 0.0 for cell in row] for row in square]
    diagonal = [row[at] for at, row in enumerate(rows)]
    others = [value for at, row in enumerate(rows) for value in row[:at] + row[at + 1 :]]
    least = all(own == min(row) for own, row in zip(diagonal, rows, strict=True))
    distinct = [value for value in others if value not in diagonal]
    varied = len({*distinct}) > 2 and 2 * len(distinct) >= len(others)
    return varied and (least or len({*diagonal}) == 1)


def _unmodelled(name: str, cells: list[str]) -> str | None:
    """The constraint that a column states, by its name or its clock times."""
    timed = all(CLOCK.fullmatch(cell) for cell in cells if cell)
    alike = len({cell.casefold() for cell in cells} - {""}) == 1
    harmless = {"several depots": alike, "mixed fleets": alike and cells.count("") < 2 < len(cells)}
    for constraint, pattern in UNMODELLED.items():
        named = re.fullmatch(pattern, columns.simplified(name)) and not harmless.get(constraint)
        if named or (timed and constraint == "time windows"):
            return constraint
    return None


def _doubt(name: str, cells: list[str], demand: str | None) -> str | None:
    """What a column looks like, going by its heading and the customers' cells, and what to do."""
    heading = words(name)
    if re.search(columns.BOOKKEEPING, heading):
        return None
    amounts = all(re.match(r"[.,]?\d|(-|n/?a)?$", cell, re.IGNORECASE) for cell in cells)
    loaded = amounts and any(re.search("[1-9]", cell) for cell in cells)
    if loaded and columns.is_load(heading):
        instead = columns.flag("ignore", demand) if demand else "without --demand"
        return (
            "looks like a second load, but only one is held to the capacity. If this one fills a "
            f"vehicle first, give {columns.flag('demand', name)} {instead}"
        )
    # One day or one kind of vehicle for all is no constraint, whatever the time of day.
    values = {words(re.sub(r"[ T]\d\d?:\d\d.*", "", cell[:200])) for cell in {*cells}}
    filled = values - {""}
    weekdays = all(re.fullmatch(WEEKDAYS, value) for value in filled)
    days = len(filled) > 1 and (re.search(DAY, heading) or weekdays)
    if days or (len(values) > 1 and re.fullmatch(WEEKDAYS, heading)):
        return (
            "looks like a day or a shift for each stop, but all are routed together. Solve each "
            "one's rows on their own"
        )
    if len(filled) > 1 and re.fullmatch(DEPOT, heading):
        return (
            "looks like a depot for each stop, but there is only one. Solve each depot's rows on "
            "their own"
        )
    kinds = len(filled) > 1 and all(re.fullmatch(VEHICLES, value) for value in filled)
    if kinds or (len(values) > 1 and re.search(VEHICLE, heading)):
        return (
            "looks like a type of vehicle for each stop, but all vehicles are taken to be alike. "
            "Solve each type's rows on their own"
        )
    return None
