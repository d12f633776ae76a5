"""A Sphinx extension: `{exhibits}` lists every figure and table with the command that makes it."""

import re
from collections.abc import Iterator
from html import unescape
from pathlib import Path
from typing import Any

from docutils import nodes
from docutils.parsers.rst import Directive
from myst_nb.sphinx_ import NbMetadataCollector
from sphinx.application import Sphinx
from sphinx.util.nodes import make_refnode

# A chapter that imports one of these modules draws on what the command has stored.
STORED_BY = {("analysis", "results"): "make results", ("benchmark", "stored"): "make benchmark"}
SENTENCE_END = re.compile(r"(?<!Fig)(?<!Eq)\.(?:\s|$)|(?<=\?)\s")


class Placeholder(nodes.General, nodes.Element):
    """Stands for the list until every page has been executed."""


class Exhibits(Directive):
    def run(self) -> list[nodes.Node]:
        return [Placeholder()]


def setup(app: Sphinx) -> dict[str, Any]:
    app.add_directive("exhibits", Exhibits)
    app.connect("doctree-resolved", fill_in)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def fill_in(app: Sphinx, doctree: nodes.document, here: str) -> None:
    for placeholder in list(doctree.findall(Placeholder)):
        pages = [page for page in app.env.collect_relations() if page != here]
        placeholder.replace_self([part for page in pages for part in _entry(app, here, page)])


def _entry(app: Sphinx, here: str, page: str) -> list[nodes.Node]:
    """One executed page: its title, its commands and time, and a link to each exhibit."""
    execution = NbMetadataCollector.get_exec_data(app.env, page)
    if not execution:
        return []
    items = nodes.bullet_list()
    for anchor, label in dict.fromkeys(_exhibits(app.env.get_doctree(page))):
        link = make_refnode(app.builder, here, page, anchor, nodes.Text(label))
        items += nodes.list_item("", nodes.paragraph("", "", link))
    if not items.children:
        return []
    source = Path(app.env.doc2path(page)).read_text(encoding="utf-8")
    line = nodes.paragraph("", "", nodes.strong(text=app.env.titles[page].astext()))
    line += nodes.Text(" \N{EN DASH} ")
    for (package, module), command in STORED_BY.items():
        if re.search(rf"from cvrp\.study\.{package} import [\w, ]*\b{module}\b", source):
            line += [nodes.literal(text=command), nodes.Text(", then ")]
    line += [nodes.literal(text="make book"), nodes.Text(f" ({execution['runtime']:.0f}\xa0s)")]
    return [line, items]


def _exhibits(doctree: nodes.document) -> Iterator[tuple[str, str]]:
    """The anchor and the label of each figure, and of each table that a cell computed."""
    for node in doctree.findall(nodes.Element):
        around = list(_ancestors(node))
        sections = [each for each in around if isinstance(each, nodes.section)]
        if not sections:
            continue
        anchor, heading = sections[0]["ids"][0], sections[0][0].astext()
        if isinstance(node, nodes.caption):
            yield anchor, "Figure: " + SENTENCE_END.split(node.astext())[0]
        elif _is_table(node) and any("cell_output" in each["classes"] for each in around):
            caption = re.search(r"</table>.*?<strong>(.*?)\.?</strong>", node.astext())
            yield anchor, f"Table: {unescape(caption[1])}" if caption else f"Table in “{heading}”"


def _is_table(node: nodes.Element) -> bool:
    return isinstance(node, nodes.table) or (
        isinstance(node, nodes.raw) and "<table" in node.astext()
    )


def _ancestors(node: nodes.Element) -> Iterator[nodes.Element]:
    while node := node.parent:
        yield node
