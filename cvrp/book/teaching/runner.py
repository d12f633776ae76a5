"""The panel that runs a page's cells in the reader's browser, with Pyodide."""

import textwrap
from pathlib import Path

import nbformat

from cvrp.book.teaching.embed import COLORS, WEB, widget
from cvrp.files import examples
from cvrp.files.reader import read

PYODIDE = "https://cdn.jsdelivr.net/pyodide/v314.0.7/full/"
PLACE = '<div id="run-here"></div>'


def runner(notebook: Path, pyodide: str) -> str:
    """As HTML. `pyodide` is the address of a folder, and may be relative to the page."""
    data = {
        "pyodide": pyodide.rstrip("/") + "/",
        "colors": COLORS,
        "examples": {name: example_cell(name) for name in examples.NAMES},
        # A page that was opened from a file could not fetch it.
        "notebook": nbformat.read(notebook, 4),
        "worker": (WEB / "worker.js").read_text(encoding="utf-8"),
        "driver": Path(__file__).with_name("in_browser.py").read_text(encoding="utf-8"),
    }
    return str(widget("runner", data).data)


def example_cell(name: str) -> str:
    """The code that states a shipped example, as the notebook has it for one of them."""
    instance = read(name)
    assert instance.coordinates is not None
    columns = zip(("xs", "ys", "demands"), (*instance.coordinates.T, instance.demands), strict=True)
    lines = [f"{key} = {values.astype(int).tolist()}  #_fmt:_skip" for key, values in columns]
    distance = "round(math.dist(a, b))" if instance.rounding == "nearest" else "math.dist(a, b)"
    return "\n".join(
        [
            *(textwrap.fill(x, 100, subsequent_indent="    ").replace("_", " ") for x in lines),
            f"capacity, vehicles = {instance.capacity:g}, {instance.vehicles}  # {name}",
            "points = list(zip(xs, ys, strict=True))",
            f"distances = [[{distance} for b in points] for a in points]",
        ]
    )
