"""Small books, built with the real configuration."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

PROJECT = Path(__file__).parents[2]
REPOSITORY = "https://github.com/owner/name"
PICTURE = """from IPython.display import SVG
SVG('<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>')"""
DESCRIBED = {"mystnb": {"image": {"alt": "Blank."}, "figure": {"caption": "**Fig. 2 anew.** So."}}}


def build(folder, cells, repository=""):
    """Build a front page that lists the exhibits, and one chapter with these cells."""
    (folder / "notebooks").mkdir()
    shutil.copytree(PROJECT / "_static", folder / "_static")
    for name in "_config.yml", "references.bib":
        shutil.copy(PROJECT / name, folder)
    (folder / "_toc.yml").write_text("root: notebooks/index\nentries: [glob: notebooks/o*]\n")
    for number in range(5):  # Sphinx reads a shorter book on one core.
        (folder / f"notebooks/other-{number}.md").write_text("# Another\n")
    (folder / "notebooks/index.md").write_text("# Front\n\n<!-- clone -->\n\n```{exhibits}\n```\n")
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3"}}
    chapter = new_notebook(cells=[new_markdown_cell("# One"), *cells], metadata=kernel)
    nbformat.write(chapter, folder / "notebooks/one.ipynb")
    return subprocess.run(
        [sys.executable, "-m", "cvrp.book"],
        cwd=folder,
        env=os.environ | {"BOOK_REPOSITORY": repository, "BOOK_BRANCH": "main"},
        capture_output=True,
        encoding="utf-8",
    )


def page(folder, name):
    return (folder / f"_build/html/notebooks/{name}.html").read_text(encoding="utf-8")


def test_a_sound_book_gets_its_numbers_exhibits_and_launch_buttons(tmp_path):
    notice = "import sys; print('Compiling the paper algorithm; wait.', file=sys.stderr)"
    cells = [
        new_code_cell(notice, metadata={"tags": ["remove-input"]}),
        new_code_cell("from cvrp.study.analysis import results\nfrom IPython.display import HTML"),
        new_code_cell("HTML('<table></table>')"),
        new_code_cell("HTML('<table></table><p><strong>Gaps.</strong> More.</p>')"),
        new_code_cell(PICTURE, metadata=DESCRIBED),
        new_markdown_cell("The answer is {eval}`111 * 111`."),
    ]
    done = build(tmp_path, cells, REPOSITORY)
    assert done.returncode == 0, done.stderr
    chapter, front = page(tmp_path, "one"), page(tmp_path, "index")
    assert "12321" in chapter
    assert "Compiling" not in chapter
    assert f"git clone {REPOSITORY} " in re.sub("<.*?>", "", front)
    assert "mybinder.org/v2/gh/owner/name/main?urlpath=lab/tree/notebooks/one.ipynb" in chapter
    assert f"{REPOSITORY}/blob/main/notebooks/one.ipynb" in chapter
    assert "Figure: Fig. 2 anew<" in front
    assert "Table in “One”" in front
    assert "Table: Gaps<" in front
    assert ">results<" in front
    assert (tmp_path / "_build/html/article.pdf").read_bytes().startswith(b"%PDF")


def test_warnings_and_undescribed_figures_fail_the_build(tmp_path):
    cells = [new_code_cell("import warnings; warnings.warn('careful')"), new_code_cell(PICTURE)]
    done = build(tmp_path, cells)
    assert done.returncode == 1
    assert "a cell wrote to standard error" in done.stderr
    assert "image without alt text" in done.stderr
    assert "mybinder" not in page(tmp_path, "one")


def test_a_failing_cell_fails_the_build_and_shows_its_error(tmp_path):
    done = build(tmp_path, [new_code_cell("1 / 0")])
    assert done.returncode == 1
    assert "ZeroDivisionError" in done.stderr


@pytest.mark.parametrize(("system", "jobs"), [("linux", 8), ("darwin", 1), ("win32", 1)])
def test_only_on_linux_does_the_build_fork(system, jobs, tmp_path, monkeypatch):
    from cvrp.book import __main__ as command

    asked = {}
    monkeypatch.setattr("jupyter_book.sphinx.build_sphinx", lambda *_, **given: asked.update(given))
    monkeypatch.setattr(command, "default_jobs", lambda: 8)
    monkeypatch.setattr(sys, "platform", system)
    command.build(tmp_path, tmp_path, [])
    assert asked["jobs"] == jobs
