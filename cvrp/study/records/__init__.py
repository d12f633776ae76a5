"""What is kept of a run: its record, its label, and what was measured inside it."""

from cvrp.study.records.format import (
    COLUMNS,
    CONVENTIONS,
    FORMAT,
    HEADER,
    JOURNAL_SUFFIX,
    Record,
    append,
    as_file,
    as_lines,
    failures,
    fingerprint,
    parse,
    read,
)

__all__ = [
    "COLUMNS",
    "CONVENTIONS",
    "FORMAT",
    "HEADER",
    "JOURNAL_SUFFIX",
    "Record",
    "append",
    "as_file",
    "as_lines",
    "failures",
    "fingerprint",
    "parse",
    "read",
]
