"""A reader's `def NAME(instance, seed)`, as files that can travel to any notebook and run there."""

import base64
import json
import os
import pickle
import sys
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from cvrp.model.errors import InputError, quoted, suggestion
from cvrp.model.instance import Instance
from cvrp.model.result import Progress, Result, judged
from cvrp.study.own import paths, process, sources
from cvrp.study.own.process import Mirror, RunError
from cvrp.study.records import fingerprint
from cvrp.study.records.labels import Settings

FOLDER_SUFFIX = ".algorithm"
SUFFIX = ".algorithm.json"
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"
TIMEOUT = 1800.0


@dataclass(frozen=True)
class Function:
    """A place is a path on the reader's machine, or in a published folder one below its copy."""

    name: str
    digest: str = ""
    """Stands for its files, and for whatever of it has no file."""
    uses: list[str] = field(default_factory=list)
    """The package's folders whose code it may call."""
    keywords: list[str] | None = field(default_factory=list)
    """Those that it takes after the instance and the seed, or None if it takes any."""
    required: list[str] = field(default_factory=list)
    bound: dict[str, str] = field(default_factory=dict)
    """For each keyword in the payload that a label cannot spell, the word that stands for it."""
    reports: bool = False
    """Whether it takes `on_improvement`."""
    compiles: bool = False
    is_rival: bool = False
    timeout: float = TIMEOUT
    """The seconds that a run may take beyond its time limit."""

    modules: dict[str, str | None] = field(default_factory=dict)
    """What is imported first, with the place of each that is not installed."""
    attribute: str = ""
    """Its name in the one module, if it has no payload."""
    payload: str = field(default="", repr=False)
    published: str = field(default="", repr=False)
    """The payload without the paths of the reader's machine."""
    sources: dict[str, list[str]] = field(default_factory=dict, repr=False)
    """The cells that the payload came from."""
    python: str = PYTHON

    home: str = "."
    """The place of the working folder."""
    front: list[str] = field(default_factory=list)
    back: list[str] = field(default_factory=list)
    """The places to import from, before the installed libraries and after them."""
    argv: list[str] = field(default_factory=lambda: [""])
    files: dict[str, str] = field(default_factory=dict)
    """The place of each file that travels, by the name of its copy."""
    watched: list[str] = field(default_factory=list)
    """The places of the files that the digest covers. Only those are kept in the run's folder."""
    content: dict[str, bytes] = field(default_factory=dict, repr=False)

    @property
    def stem(self) -> str:
        """Its file's name, which tells it from the same function with other values bound."""
        return f"{self.name}-{fingerprint(self.bound)}" if self.bound else self.name

    @property
    def folders(self) -> list[Path]:
        """The reader's folders, which nothing that is published may name."""
        return [*map(Path, self.front), *(Path(place).parent for place in self.watched)]

    def as_files(self, publish: bool = False) -> dict[str, bytes]:
        """What `load` reads, by path."""
        shown = self._published() if publish else self
        stated = {k: v for k, v in vars(shown).items() if k not in ("content", "published")}
        cells = {
            f"cells/{Path(k).stem.strip('<>')}.py": v
            for k, v in self.sources.items()
            if k not in self.files
        }
        copies = {name: "".join(lines).encode() for name, lines in cells.items()}
        copies |= {name: self.content[name] for name in shown.files}
        copies = {f"{self.stem}{FOLDER_SUFFIX}/{name}": each for name, each in copies.items()}
        return copies | {self.stem + SUFFIX: json.dumps(stated).encode()}

    def _published(self) -> "Function":
        files = {name: place for name, place in self.files.items() if place in self.watched}
        short: dict[str, str] = {}
        for name, place in files.items():
            steps = zip(
                [Path(place), *Path(place).parents], [Path(name), *Path(name).parents], strict=False
            )
            short |= {long.as_posix(): brief.as_posix() for long, brief in steps}
        return replace(
            self,
            payload=self.published,
            modules={name: place and short.get(place) for name, place in self.modules.items()},
            home=short.get(self.home, "."),
            front=[short[place] for place in self.front if place in short],
            back=[short[place] for place in self.back if place in short],
            argv=[*map(paths.shortener(self.folders), self.argv)],
            files={name: name for name in files},
            watched=[*files],
        )

    def takes(self, keyword: str) -> bool:
        return self.keywords is None or keyword in self.keywords

    def keywords_from(self, settings: Settings) -> Settings:
        """What a label's settings add to the call."""
        free = dict(item for item in settings.items() if item not in self.bound.items())
        for key in free:
            if not self.takes(key):
                advice = suggestion(key, self.keywords or [])
                raise InputError(f"{self.name} takes no keyword {quoted(key)}.{advice}")
        return free

    def refuse_unfit(self, keywords: Settings, timed: bool) -> None:
        if timed and not self.takes("time_limit"):
            raise InputError(
                f"{self.name} must be told the time limit, and takes no keyword for it. Define it "
                f"with def {self.name}(instance, seed, time_limit), and return within that time."
            )
        if timed and "time_limit" in keywords:
            raise InputError(f"{self.name} has a time_limit of its own. Give only one of the two.")
        given = {*keywords, "on_improvement", *["time_limit"] * timed}
        for key in (key for key in self.required if key not in given):
            timing = "--time-limit 1 or --time-per-stop 0.05"
            example = timing if key == "time_limit" else f"{self.name}[{key}=2]"
            raise InputError(f"{self.name} needs a value for {key}, as in {example}.")

    def request(self, locate: Any = Path, **call: Any) -> SimpleNamespace:
        """What `child.main` needs. Without an instance to call it on, it describes the function."""
        if self.payload and self.python != PYTHON:  # bytecode belongs to one version
            raise InputError(f"{self.name} needs Python {self.python}, and this is {PYTHON}.")
        located = {
            "modules": {name: at and str(locate(at)) for name, at in self.modules.items()},
            "front": [str(locate(place)) for place in self.front],
            "back": [str(locate(place)) for place in self.back],
            "payload": base64.b64decode(self.payload),
            "instance": None,
        }
        return SimpleNamespace(**vars(self) | {"content": None} | located | call)

    def solve(self, instance: Instance, seed: int, /, **keywords: Any) -> Result:
        """Call it in a fresh Python. The trace has what it `printed`, and other files it `read`."""
        limit = keywords.get("time_limit")
        with process.mirror() as mirror:
            self._lay_out(mirror)
            request = self.request(
                mirror,
                instance=pickle.dumps(instance),
                seed=seed,
                keywords=keywords,
                reports=self.reports and "on_improvement" not in keywords,
                timeout=min(self.timeout + (limit if isinstance(limit, int | float) else 0), 4e6),
            )
            started, answer = time.time(), process.ask(request, mirror(self.home))
            if "error" in answer:
                raise self._failure(answer, mirror)
            read = self._unwatched(map(Path, answer["read"]), mirror, started)
        return judged(
            instance,
            [route for route in answer["routes"] if route],
            algorithm="own",
            seed=seed,
            seconds=answer["seconds"],
            parameters=keywords | self.bound,
            history=tuple(Progress(0, *moment) for moment in answer["progress"]),
            trace={"printed": answer["printed"], "read": read},
        )

    def edited(self, read: dict[str, str]) -> str | None:
        """The first of the files that a record says were read, if one is not as it was then."""
        now = {
            name: (file := self._base / name).is_file() and sources.digest(file) for name in read
        }
        return next((name for name in read if now[name] != read[name]), None)

    @property
    def _base(self) -> Path:
        return Path(self.front[0] if self.front else self.home)

    def _lay_out(self, mirror: Mirror) -> None:
        mirror(self.home).mkdir(parents=True, exist_ok=True)
        for name, place in self.files.items():
            mirror(place).parent.mkdir(parents=True, exist_ok=True)
            mirror(place).write_bytes(self.content[name])
            mirror(place).chmod(0o700)  # it may be a program
        held = [Path(place).parent.as_posix() for place in [*self.files.values(), *self.watched]]
        mirror.lend([self.home, *self.front, *held])

    def _unwatched(self, read: Iterable[Path], mirror: Mirror, started: float) -> dict[str, str]:
        """The reader's files that a run read, and that the digest does not cover."""
        found, copies = {}, {*self.files.values()} & {*self.watched}
        folders = [Path(self.home), *self.folders]
        folders += [mirror(folder.as_posix()) for folder in folders]
        for file in (file for file in read if sources.is_input(file, folders)):
            place = mirror.original(file)
            if place == file and file.as_posix() in copies:  # read by its full path, not our copy
                if sources.digest(file) != sources.digest(mirror(file.as_posix())):
                    raise RunError(f"{file.name} was edited while the experiment ran.")
            elif place.as_posix() not in self.watched and file.stat().st_mtime < started:
                with suppress(ValueError):  # on another drive
                    name = Path(os.path.relpath(place, self._base)).as_posix()
                    found[name] = sources.digest(file)
        return found

    def _failure(self, answer: dict[str, Any], mirror: Mirror) -> RunError:
        folders = [mirror(folder.as_posix()) for folder in [Path(self.home), *self.folders]]
        text = paths.shortener([*folders, mirror.top], usual=False)(answer["error"])
        if "NotFoundError" in text and not self._base.is_dir():
            text += (
                "\nThis machine does not have your folder. --depends-on FILE sends a file along."
            )
        last = [line for line in answer["printed"].splitlines() if "resource_tracker" not in line]
        if "hung" in answer and last:  # it ended without an answer
            text += f". It last printed: {last[-1][-200:]}"
        return RunError(text, answer.get("hung", False))


Functions = Mapping[str, Function]
"""By stem."""


def choose(own: Functions, name: str, settings: Settings) -> Function:
    """The function of that name whose bound values are those in a label."""
    named = [each for each in own.values() if each.name == name]
    return max(named, key=lambda each: (each.bound.items() <= settings.items(), len(each.bound)))


def stored(folder: Path, names: Iterable[str]) -> dict[str, Function]:
    """The functions of these names in a folder, without the content of their files."""
    found = []
    for name in names:
        for path in folder.glob(f"{name}*{SUFFIX}"):
            with suppress(ValueError, TypeError):  # a damaged one is written again
                found += [
                    each
                    for each in [Function(**json.loads(path.read_bytes()))]
                    if each.name == name
                ]
    return {function.stem: function for function in found}


def load(spelt: Iterable[str]) -> Functions:
    """The functions that came with a notebook's job, or that lie beside it in a run's folder."""
    found = stored(Path(), {label.partition("[")[0] for label in spelt})
    for stem, function in found.items():
        content = {name: Path(stem + FOLDER_SUFFIX, name).read_bytes() for name in function.files}
        found[stem] = replace(function, content=content)
    return found
