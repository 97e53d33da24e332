"""The commands of the command line, from files to files."""

import json
import os
from typing import Any

from . import _native
from ._errors import warn


def command(name: str, /, **request: object) -> dict[str, Any]:
    """Does a command such as `import` or `check`, and returns what it prints with `--json`.

    The arguments are the fields of its request in the Rust library's `commands`; a wrong one's error lists them.

    >>> command("check", source="two-cities", set=["scale=2"])["links"] > 0
    True
    """
    answer, warnings = _native.command(name, json.dumps(request, default=os.fspath))
    warn(warnings)
    document: dict[str, Any] = json.loads(answer)
    return document
