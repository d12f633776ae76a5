"""What a user wrote or stored with each release keeps working."""

import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import cvrp


@pytest.fixture(params=["fca1bfc", "5dc7839", "959c310"])
def release(request):
    return Path(__file__).with_name(request.param)


def test_a_users_program_and_stored_files(release, tmp_path):
    folder = shutil.copytree(release, tmp_path / "copy")
    done = subprocess.run(
        [sys.executable, "program.py"], cwd=folder, capture_output=True, text=True
    )
    assert done.stdout == "All of it works.\n", done.stderr


def test_the_chapters_imports_in_a_fresh_process(release):
    done = subprocess.run([sys.executable, release / "chapter-imports.txt"], capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")


def test_an_old_name_gives_the_module_itself_and_no_copy(release):
    for name in re.findall(r"(?m)^from (\S+)", (release / "chapter-imports.txt").read_text()):
        module = import_module(name)
        assert module is sys.modules[module.__name__]
        path = Path(module.__file__).relative_to(Path(cvrp.__file__).parents[1]).with_suffix("")
        assert ".".join(path.parts).removesuffix(".__init__") == module.__name__


def test_a_name_that_never_was_is_not_found():
    with pytest.raises(ModuleNotFoundError, match=r"cvrp\.experiment\.nothing"):
        import_module("cvrp.experiment.nothing")
    assert not hasattr(cvrp, "nothing")
