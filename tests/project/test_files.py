"""The files that describe the project agree with one another."""

import json
import re
import tomllib
from itertools import takewhile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from cvrp.files.vrplib.download import COMMIT

PROJECT = Path(__file__).parents[2]
CHAPTERS = [
    path
    for folder in ("notebooks", "notebooks/reference")
    for path in sorted((PROJECT / folder).glob("*.ipynb"))
]


def text(name):
    return (PROJECT / name).read_text(encoding="utf-8")


ABOUT = tomllib.loads(text("pyproject.toml"))["project"]
EXTRAS = ABOUT["optional-dependencies"]


def applies(requirement, machine):
    system, processor, python = machine.split()
    environment = {"sys_platform": system, "platform_machine": processor, "python_version": python}
    environment["python_full_version"] = f"{python}.0"
    return requirement.marker is None or requirement.marker.evaluate(environment)


@pytest.mark.parametrize("machine", ["linux x86_64 3.11", "darwin x86_64 3.13", "win32 AMD64 3.15"])
def test_the_lock_pins_every_requirement_within_its_bounds(machine):
    lines = text("requirements.lock").splitlines()
    pins = [re.fullmatch(r"([a-z0-9-]+)==([\w.]+)( ; .+)?", line) for line in lines]
    assert all(pins), "the lock holds names and versions only"
    locked = {pin[1]: pin[2] for pin in pins if applies(Requirement(pin[0]), machine)}
    for group in ABOUT["dependencies"], *EXTRAS.values():
        for wanted in map(Requirement, group):
            if wanted.name != ABOUT["name"] and applies(wanted, machine):
                assert locked[canonicalize_name(wanted.name)] in wanted.specifier, "run make lock"


def test_the_conda_environment_installs_the_locked_packages():
    python, pip, packages = yaml.safe_load(text("environment.yml"))["dependencies"]
    assert python.removeprefix("python=") == ABOUT["requires-python"].removeprefix(">=")
    assert pip == "pip"
    constraint, project = packages["pip"]
    assert constraint == "--constraint requirements.lock"
    assert set(re.fullmatch(r"-e \.\[(.+)\]", project)[1].split(",")) <= EXTRAS.keys()


def test_the_citation_is_of_this_version():
    citation = yaml.safe_load(text("CITATION.cff"))
    assert citation["version"] == ABOUT["version"]
    years = re.findall(
        r"contributors \((\d+)\)|year += {(\d+)}", text("notebooks/reference/cite.md")
    )
    assert {"".join(year) for year in years} == {str(citation["date-released"].year)}
    assert citation["license"] == ABOUT["license"]
    assert citation["authors"] == ABOUT["authors"]
    assert citation["references"][0]["title"] in text("references.bib")


@pytest.mark.parametrize("name", ["README.md", "notebooks/reference/maintaining.md"])
def test_the_documented_commands_and_paths_exist(name):
    targets = re.search(r"COMMANDS := (.*?)\n\n", text("Makefile"), re.DOTALL)[1].split()
    assert set(re.findall(r"(?:`|^)make ([a-z-]+)", text(name), re.MULTILINE)) <= set(targets)
    paths = re.findall(r"[`(]((?:cvrp|data|notebooks|tests|_static)/[\w./*-]*)[`)]", text(name))
    assert paths
    assert [path for path in paths if not list(PROJECT.glob(path.rstrip("/")))] == []


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_is_stored_without_outputs(path):
    assert not any(cell.get("outputs") for cell in json.loads(path.read_bytes())["cells"])


def test_the_book_cites_itself_as_the_citation_file_does():
    page = text("notebooks/reference/cite.md")
    assert yaml.safe_load(text("CITATION.cff"))["title"] in page
    assert set(re.findall(r"version (\d[\d.]*\d)", page)) == {ABOUT["version"]}


@pytest.mark.parametrize(
    "path", [*CHAPTERS, *PROJECT.glob("notebooks/templates/*.ipynb")], ids=lambda path: path.stem
)
def test_a_page_opens_with_a_sentence_and_not_with_folded_code(path):
    cells = json.loads(path.read_bytes())["cells"]
    above = takewhile(lambda cell: "hide-" not in str(cell["metadata"].get("tags")), cells)
    prose = "\n".join("".join(cell["source"]) for cell in above if cell["cell_type"] == "markdown")
    assert re.sub(r"(?ms)^```.*?^```|^#[^\n]*", "", prose).strip()


def test_nothing_is_published_without_the_real_rerun():
    jobs = yaml.safe_load(text(".github/workflows/book.yml"))["jobs"]
    assert "make rerun STRICT=1" in [step.get("run") for step in jobs["test"]["steps"]]
    assert jobs["publish"]["needs"] == "test"
    for job in jobs["test"], jobs["other-systems"]:
        (copy,) = [each["with"] for each in job["steps"] if "ref" in each.get("with", {})]
        assert copy["ref"] == COMMIT and job["env"]["CVRP_DATA"].endswith(copy["path"])


@pytest.mark.parametrize(
    "path",
    [PROJECT / "README.md", *CHAPTERS, *PROJECT.glob("notebooks/**/*.md")],
    ids=lambda path: path.stem,
)
def test_no_command_has_single_quotes_which_cmd_would_pass_on(path):
    assert not re.findall(r"(?:--[a-z-]+|pip install) '[^'\n]+'", path.read_text("utf-8"))


def test_the_dask_recipe_listens_on_loopback_alone():
    commands = re.findall(
        r"dask (?:scheduler|worker) .*?&", text("notebooks/reference/experiments.md"), re.DOTALL
    )
    assert len(commands) == 2
    for command in commands:
        assert "--host 127.0.0.1" in command and "--dashboard-address 127.0.0.1:" in command
