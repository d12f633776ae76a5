"""A page that was released keeps its address, wherever the sidebar puts it."""

import posixpath
import re
from fnmatch import fnmatch
from itertools import pairwise
from pathlib import Path

import pytest
import yaml

from cvrp.study.design import studies

PROJECT = Path(__file__).parents[2]
LINES = Path(__file__).with_name("released_pages.txt").read_text("utf-8").splitlines()
RELEASED = dict(line.split(": ", 1) for line in LINES)
RELEASED |= {f"instances/{name}": name for name in studies.ALL}
LISTED = re.findall(
    r"(?:root|file|glob): notebooks/(.*?)\]?\n", (PROJECT / "_toc.yml").read_text("utf-8")
)
REDIRECTS = yaml.safe_load((PROJECT / "_config.yml").read_bytes())["sphinx"]["config"]["redirects"]


def is_at_its_address(address, title):
    if target := REDIRECTS.get(f"notebooks/{address}"):
        return is_at_its_address(
            posixpath.join(posixpath.dirname(address), target.split(".")[0]), title
        )
    sources = [PROJECT / f"notebooks/{address}{suffix}" for suffix in (".md", ".ipynb")]
    text = "".join(source.read_text("utf-8") for source in sources if source.exists())
    return any(fnmatch(address, entry) for entry in LISTED) and f"# {title}" in text


def test_every_released_page_is_in_the_book_under_its_title():
    assert [page for page in RELEASED.items() if not is_at_its_address(*page)] == []


@pytest.mark.parametrize("page", [("01-gone", "Results"), ("08-results", "Conclusions")])
def test_a_lost_or_swapped_page_would_be_noticed(page):
    assert not is_at_its_address(*page)


def test_each_chapter_links_to_the_next():
    """In JupyterLab there is no sidebar, and the files' names do not give the order."""
    parts = yaml.safe_load((PROJECT / "_toc.yml").read_bytes())["parts"]
    entries = [entry for part in parts if part.get("numbered") for entry in part["chapters"]]
    patterns = [entry.get("file") or entry["glob"] for entry in entries]
    chapters = [path for each in patterns for path in sorted(PROJECT.glob(f"{each}.ipynb"))]
    assert len(chapters) > len(entries)
    for chapter, following in pairwise(chapters):
        assert f"]({following.name})" in chapter.read_text("utf-8"), chapter.name


def test_the_list_of_instances_links_to_each():
    text = (PROJECT / "notebooks/instances/index.md").read_text("utf-8")
    assert sorted(re.findall(r"\[(\S+)\]\(\1\.ipynb\)", text)) == sorted(studies.ALL)
