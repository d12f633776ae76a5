import hashlib
import shutil
import subprocess
import tarfile

import pytest

from cvrp.book.archive import pack
from cvrp.model.errors import InputError


@pytest.fixture
def project(tmp_path):
    if not (shutil.which("git") and shutil.which("tar")):
        pytest.skip("needs git and tar")
    folder = tmp_path / "project"
    (folder / "_build/html/notebooks").mkdir(parents=True)
    (folder / "_build/html/index.html").write_text("front")
    (folder / "_build/html/notebooks/one.html").write_text("chapter")
    (folder / "_build/html/article.pdf").write_text("article")
    (folder / "pyproject.toml").write_text('[project]\nname = "book"\nversion = "1.2"\n')
    (folder / "run é").write_text("#!/bin/sh\n")
    (folder / "private.vrp").write_text("not tracked")
    for command in ["init", "-q"], ["add", "pyproject.toml", "run é"]:
        subprocess.run(["git", *command], cwd=folder, check=True)
    return folder


def unpack(archive, folder):
    subprocess.run(["tar", "-xzf", archive], cwd=folder, check=True)
    return folder / "book-1.2"


def test_it_holds_the_tracked_files_and_the_book_with_true_checksums(project, tmp_path):
    archive = pack(project)
    folder = unpack(archive, tmp_path)
    listed = [line.split("  ") for line in (folder / "SHA256SUMS").read_text("utf-8").splitlines()]
    names = {"pyproject.toml", "run é", "html/index.html", "html/notebooks/one.html"}
    names.add("html/article.pdf")
    assert {name for _, name in listed} == names
    for digest, name in listed:
        assert hashlib.sha256((folder / name).read_bytes()).hexdigest() == digest
    with tarfile.open(archive) as tar:
        assert len(tar.getnames()) == len(names) + 1
        assert tar.getmember("book-1.2/run é").mode == 0o755
    beside = archive.with_name(archive.name + ".sha256").read_text("utf-8")
    assert beside == f"{hashlib.sha256(archive.read_bytes()).hexdigest()}  {archive.name}\n"


def test_an_unpacked_archive_packs_to_the_same_bytes(project, tmp_path):
    archive = pack(project)
    folder = unpack(archive, tmp_path)
    shutil.copytree(folder / "html", folder / "_build/html")
    assert pack(folder).read_bytes() == archive.read_bytes()


@pytest.mark.parametrize(
    ("lost", "message"),
    [("_build", "make book"), ("_build/html/article.pdf", "no article.pdf"), (".git", "neither")],
)
def test_it_says_what_is_missing(project, lost, message):
    (project / lost).rename(project / "moved")
    with pytest.raises(InputError, match=message):
        pack(project)
