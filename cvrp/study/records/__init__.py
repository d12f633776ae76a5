"""The record of one run, and the CSV files that hold records, one to a line."""

import csv
import hashlib
import io
import json
import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from cvrp.model.errors import InputError

Record = dict[str, Any]

FORMAT = 1
CONVENTIONS = ("rounding", "vehicles", "exact_fleet")
"""The fields of an instance that a label may change."""
JOURNAL_SUFFIX = ".runs.csv"
"""Ends the name of the file to which a notebook adds each run as it finishes."""


def _truth(text: str) -> bool:
    return {"true": True, "false": False}[text.lower()]


def _optional(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    return lambda text: parse(text) if text else None


# The routes come last: a line that is cut short anywhere then fails to parse.
COLUMNS: dict[str, Callable[[str], Any]] = {
    "format": int,
    "instance": str,
    "algorithm": str,
    "seed": int,
    "cost": float,
    "feasible": _truth,
    "best_known": _optional(float),
    "gap": _optional(float),
    "vehicles_used": int,
    "fleet_miss": int,
    "initial_cost": _optional(float),
    "initial_feasible": _optional(_truth),
    "iterations": int,
    "seconds": float,
    "checksum": str,
    "code": str,
    "key": str,
    "conventions": json.loads,
    "parameters": json.loads,
    "measurements": json.loads,
    "versions": json.loads,
    "routes": json.loads,
}
HEADER = ",".join(COLUMNS) + "\n"


def fingerprint(value: Any) -> str:
    """A short digest of any JSON value."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def failures(errors: dict[str, str]) -> list[str]:
    """What stands in for missing records: each different error once, with its instances."""
    names: dict[str, list[str]] = {}
    for name, error in errors.items():
        names.setdefault(error, []).append(name)
    return [f"Failed: {', '.join(each)}: {error}" for error, each in names.items()]


def as_lines(records: Iterable[Record]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [_cell(record[column]) for column in COLUMNS] for record in records
    )
    return text.getvalue()


def as_file(records: Iterable[Record]) -> str:
    return HEADER + as_lines(records)


def parse(text: str) -> tuple[list[Record], int]:
    """The whole records in a file's text, and the number of damaged lines."""
    csv.field_size_limit(2**31 - 1)
    records, damaged = [], 0
    for line in text.splitlines():
        if HEADER.startswith(line):
            continue
        try:
            cells = zip(COLUMNS.items(), next(csv.reader([line])), strict=True)
            records.append({column: convert(cell) for (column, convert), cell in cells})
        except (ValueError, KeyError, csv.Error):
            damaged += 1
    return records, damaged


def read(path: Path) -> tuple[list[Record], int]:
    """`parse` a file, which may be missing. A file of another kind or a later format is refused."""
    text = path.read_text(encoding="utf-8-sig", errors="replace") if path.exists() else ""
    header, *lines = text.splitlines() or [""]
    versions = (re.match(r"\d{1,3}(?=,)", line) for line in lines)
    if header.startswith("format,") and any(int(found[0]) > FORMAT for found in versions if found):
        raise InputError(f"{path} was written by a later version of cvrp-harmony. Please upgrade.")
    if not HEADER.startswith(header):
        raise InputError(f"{path} does not hold records of runs. Move it, or use another folder.")
    return parse(text)


def append(path: Path, records: Iterable[Record]) -> None:
    """Add records at the end, on a new line even if the last one was cut short."""
    with path.open("a+b") as file:
        if file.tell() == 0:
            file.write(HEADER.encode())
        else:
            file.seek(-1, os.SEEK_END)
            file.write(b"" if file.read(1) == b"\n" else b"\n")
        file.write(as_lines(records).encode())


def _cell(value: Any) -> Any:
    return json.dumps(value, separators=(",", ":")) if isinstance(value, dict | list) else value
