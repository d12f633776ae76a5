"""Keep the paths of the reader's machine out of a run folder, so that it can be published."""

import os
import re
import sys
import tempfile
from collections.abc import Callable, Iterable
from pathlib import Path

from cvrp.resources import PACKAGE


def shortener(more: Iterable[Path] = (), usual: bool = True) -> Callable[[str], str]:
    """A function that cuts `more`, and the `usual` folders, off the front of a text's paths."""
    known = [os.getcwd(), os.path.expanduser("~"), tempfile.gettempdir(), sys.prefix]
    folders = [*more, *map(Path, [*known, sys.base_prefix, str(PACKAGE.parent)] * usual)]
    forms = {form for folder in folders for form in (folder.absolute(), folder.resolve())}
    texts = {str(form) for form in forms if form != form.parent}
    texts |= {text.replace("\\", "\\\\") for text in texts}  # as JSON spells them
    longest_first = "|".join(map(re.escape, sorted(texts, key=len, reverse=True)))
    # A terminal's colour code, which ends in m, may stand right before a path in a traceback.
    pattern = re.compile(rf"(?:(?<![\w.~/-])|(?<=\dm)|(?<=\\n))(?:{longest_first})(?![\w.-])")
    here = "." + os.sep
    return lambda text: pattern.sub(".", text).removeprefix(here).replace(f'File "{here}', 'File "')
