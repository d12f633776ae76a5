"""What the book calls each algorithm, and the colour that it draws it in."""

from cvrp.show import style
from cvrp.study.design import studies

TITLES = {
    "paper": "Literal",
    "charitable": "Charitable",
    "kindest": "Kindest",
    "tuned": "Tuned (ours)",
    "classical": "Classical search",
    "wheels-only": "Without savings",
    "savings-only": "Without the wheels",
    "clarke-wright": "Plain savings",
    "improved-clarke-wright": "Savings stage alone",
    "random-sampling": "Random sampling",
}
LATER = {
    studies.CLOSEST: "Closest to the text",
    studies.GENEROUS: "Charitable, more patient",
    studies.KINDEST: "Kindest",
    studies.REPAIRED: "Kindest, repaired",
    studies.CEILING: "Kindest, every list",
}
"""The readings that were added after the verdict's rule was fixed."""
COLORS = {
    "paper": style.BLUE,
    "charitable": style.ORANGE,
    "kindest": style.RED,
    "tuned": style.GREEN,
    studies.GENEROUS: style.SKY,
    studies.CEILING: style.INK,
}
MARKERS = {"paper": "o", "charitable": "s", "kindest": "v", "tuned": "D"}
METHODS = {
    "ganesh_narendran": "Ganesh",
    "juan": "Juan",
    "groer": "Groër",
    "ai_kachitvichyanukul": "Ai",
    "kim_son": "Kim",
    "moghaddam": "Moghaddam",
}
"""The other methods of Table III, by first author."""


def title(label: str) -> str:
    name, _, settings = label.partition("[")
    if label in LATER or name not in TITLES:
        return LATER.get(label, label)
    return ", ".join([TITLES[name], *filter(None, settings.rstrip("]").split(","))])


def dated_title(label: str) -> str:
    """The title, with a note if the reading was added after the verdict's rule was fixed."""
    return f"{title(label)} (added later)" if label in LATER else title(label)


def color(label: str) -> str:
    return COLORS.get(label) or COLORS.get(label.partition("[")[0], style.PURPLE)


def marker(label: str) -> str:
    return MARKERS.get(label.partition("[")[0], "^")
