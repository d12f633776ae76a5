"""The project's commands, on any system: `py make.py test` is `make test`, which calls this file.

Settings are NAME=VALUE arguments or environment variables: VENV, STRICT and UPGRADE.
It needs nothing but Python 3.11 or later, since it is what installs the rest.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

PINNED = ("--constraint", "requirements.lock")
PYODIDE = "pyodide@314.0.7"


def everything() -> None:
    """Set up, rerun the first seed, check the proof, build the book"""
    setup()
    with ThreadPoolExecutor() as threads:  # the proof fills the moments when a core is idle
        checking = threads.submit(proof)
        rerun()
        checking.result()
    book()
    module("cvrp.study.running", "outcome")


def rerun() -> None:
    """Only the rerun and the comparison; STRICT=1 fails without the benchmark files"""
    setup()
    module("cvrp.study.running", "rerun", *["--strict"] * is_set("STRICT"))


def proof() -> None:
    """Only check the proof's certificates"""
    install("book")
    # Exit status 2 means that there are no benchmark files, which the rerun says too.
    module("cvrp.study.proof", excused=0 if is_set("STRICT") else 2)


def verify() -> None:
    """Find every headline figure afresh, and compare"""
    setup()
    module("cvrp", "verify")


def book() -> None:
    """Build the book and the article into _build/html from the stored results, offline"""
    setup()
    module("cvrp.book")


def results() -> None:
    """Regenerate the stored study, the ladder and the certificates"""
    setup()
    module("cvrp.study.running", "results")
    module("cvrp.study.proof.find")
    module("cvrp.book.readme")


def ceiling() -> None:
    """Regenerate the long runs of the strongest savings stage"""
    setup()
    module("cvrp.study.running", "ceiling")
    module("cvrp.book.readme")


def benchmark() -> None:
    """Install the other solvers and time ours beside them"""
    setup()
    install("benchmark")
    module("cvrp.study.benchmark")


def lab() -> None:
    """Open the notebooks in JupyterLab"""
    install("lab")
    os.environ["PATH"] = f"{program('python').parent}{os.pathsep}{os.environ['PATH']}"
    module("jupyterlab", "notebooks", "--allow-root")


def archive() -> None:
    """Pack source, lock, results, book and article into dist/, with checksums"""
    book()
    module("cvrp.book.archive")


def test() -> None:
    """Lint, imports, types and tests"""
    lint()
    setup()
    module("pytest")


def lint() -> None:
    """Only lint, imports and types"""
    install("test")
    module("ruff", "check", ".")
    module("ruff", "format", "--check", ".")
    run(program("lint-imports"), "--no-cache", "--no-logo")
    module("mypy")


def test_book() -> None:
    """Build the book and test it in Chromium; needs npm"""
    install("test")
    book()
    os.environ["PYODIDE_COPY"] = str(pyodide())
    module("pytest", "-m", "browser", "tests/book")


def test_install() -> None:
    """Install from a wheel and from git, and run outside the checkout"""
    install("test")
    module("pytest", "-m", "install", "tests/project")


@cache
def setup() -> None:
    """Install the locked packages and compile both algorithms"""
    install("book")
    solve = "import cvrp; cvrp.solve(cvrp.read('scattered-30'), '{}', iterations=1000)"
    with ThreadPoolExecutor() as threads:
        scripts = map(solve.format, ("paper", "tuned"))
        list(threads.map(lambda script: run(program("python"), "-c", script), scripts))


def lock() -> None:
    """Bring requirements.lock in line with pyproject.toml; UPGRADE=1 moves every pin"""
    flags = "--all-extras --universal --python-version 3.11 --quiet --no-annotate --no-header"
    flags += " --upgrade" * is_set("UPGRADE")
    run(uv(), "pip", "compile", "pyproject.toml", *flags.split(), "-o", "requirements.lock")


def clean() -> None:
    """Remove the built book, the archive and the rerun"""
    for folder in "_build", "dist", "runs/rerun":
        shutil.rmtree(folder, ignore_errors=True)


def list_commands() -> None:
    """List these commands"""
    for name, command in COMMANDS.items():
        print(f"make {name:13} {command.__doc__}")


COMMANDS: dict[str, Callable[[], object]] = {
    **{"all": everything, "rerun": rerun, "proof": proof, "verify": verify, "book": book},
    **{"results": results, "ceiling": ceiling, "benchmark": benchmark, "archive": archive},
    **{"test": test, "lint": lint, "test-book": test_book, "test-install": test_install},
    **{"lab": lab, "setup": setup, "lock": lock, "clean": clean, "help": list_commands},
}


def install(extra: str) -> None:
    """Install one extra, unless that was done since the requirements last changed."""
    done, needs = environment() / f".has-{extra}", ("pyproject.toml", "requirements.lock")
    if done.exists() and done.stat().st_mtime >= max(map(os.path.getmtime, needs)):
        return
    wanted = "--quiet", *PINNED, "--editable", f".[{extra}]"
    # uv is much the faster, but only pip knows of a mirror set in pip's own files.
    try:
        run(uv(), "pip", "install", "--python", program("python"), "--compile-bytecode", *wanted)
    except subprocess.CalledProcessError:
        module("pip", "install", *wanted)
    done.touch()


def uv() -> Path:
    if not program("uv").exists():
        run(sys.executable, "-m", "venv", environment())
        module("pip", "install", "--quiet", "--disable-pip-version-check", *PINNED, "uv")
    return program("uv")


def pyodide() -> Path:
    folder = environment() / PYODIDE.replace("@", "-")
    if not folder.exists():
        npm = shutil.which("npm") or "npm"  # on Windows it is npm.cmd
        run(npm, "pack", "--silent", "--pack-destination", folder.parent, PYODIDE)
        shutil.unpack_archive(f"{folder}.tgz", folder.parent)
        (folder.parent / "package").rename(folder)
        os.remove(f"{folder}.tgz")
    return folder


def environment() -> Path:
    return Path(os.environ.get("VENV") or ".venv").absolute()


def program(name: str) -> Path:
    return environment() / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}")


def is_set(name: str) -> bool:
    return bool(os.environ.get(name))


def module(*arguments: str, excused: int = 0) -> None:
    run(program("python"), "-m", *arguments, excused=excused)


def run(*command: "str | Path", excused: int = 0) -> None:
    # In one piece, since two threads may be starting a command each.
    print(" ".join(map(str, [Path(command[0]).stem, *command[1:]])) + "\n", end="", flush=True)
    if (status := subprocess.call(command)) not in (0, excused):
        raise subprocess.CalledProcessError(status, command)


def main(arguments: list[str]) -> int:
    os.chdir(Path(__file__).parent)
    # Without bytecode, every notebook's kernel starts several times slower.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    os.environ.update(each.partition("=")[::2] for each in arguments if "=" in each)
    names = [each for each in arguments if "=" not in each] or ["all"]
    if unknown := [name for name in names if name not in COMMANDS]:
        print(f"There is no command {unknown[0]}. `help` lists them.", file=sys.stderr)
        return 2
    try:
        for name in names:
            COMMANDS[name]()
    except subprocess.CalledProcessError as error:
        return error.returncode
    except FileNotFoundError as error:
        sys.exit(f"{error.filename or 'A program'} is needed, and was not found.")
    except KeyboardInterrupt:
        return 130
    return 0


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Python 3.11 or later is needed. Name one, as in: make PYTHON=python3.12")
    sys.exit(main(sys.argv[1:]))
