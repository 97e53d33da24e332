"""The rules of docs/architecture.md that the compiler does not check."""

import graphlib
import re
from pathlib import Path

import pytest

CRATES = sorted((Path(__file__).parents[2] / "crates").iterdir())
DEFINITION = re.compile(r"^pub(?:\(\w+\))? (?:struct|enum|trait|type|const|fn) (\w+)", re.M)


def code(file):
    """A file without its comments and its unit tests."""
    return re.sub(r"//.*", "", file.read_text(encoding="utf-8").split("#[cfg(test)]")[0])


def paths(tree, prefix=()):
    """The paths of a `use` tree such as `a::{b, c::{d, e}}`."""
    head, brace, rest = tree.partition("{")
    path = prefix + tuple(re.findall(r"\w+", head.split(" as ")[0]))
    if not brace:
        yield path
        return
    depth, start = 0, 0
    for at, letter in enumerate(rest):
        depth += (letter == "{") - (letter == "}")
        if (letter == "," and depth == 0) or depth < 0:
            yield from paths(rest[start:at], path) if rest[start:at].strip() else ()
            start = at + 1


def imports(crate):
    """For each file of a crate, the other files whose items it uses."""
    root = crate / "src" if (crate / "src").exists() else crate
    files = {}
    for file in root.rglob("*.rs"):
        parts = file.relative_to(root).with_suffix("").parts
        files[parts[:-1] if parts[-1] in ("mod", "lib") else parts] = file
    sources = {module: code(file) for module, file in files.items()}
    defined = {module: set(DEFINITION.findall(source)) for module, source in sources.items()}

    def home(module, path):
        base = () if path[0] == "crate" else module
        for name in path:
            if name == "super":
                base = base[:-1]
            elif base + (name,) in files and not (name == path[-1] and name in defined.get(base, ())):
                base += (name,)
            elif name not in ("crate", "self"):
                # A name that a module only passes on belongs to the file that defines it.
                below = [other for other in files if other[: len(base)] == base and name in defined[other]]
                return min(below, key=len, default=None)
        return base

    graph = {}
    for module, source in sources.items():
        source = re.sub(r"^pub(\(\w+\))? use [^;]+;", "", source, flags=re.M)
        used = [path for tree in re.findall(r"\buse ([^;]+);", source) for path in paths(tree)]
        used += [
            tuple(path.split("::")) for path in re.findall(r"\b\w+(?:::\w+)+", re.sub(r"\buse [^;]+;", "", source))
        ]
        own = [path for path in used if path[0] in ("crate", "super") or module + path[:1] in files]
        graph[files[module]] = {files[found] for path in own if (found := home(module, path)) not in (None, module)}
    return graph


@pytest.mark.parametrize("crate", CRATES, ids=lambda crate: crate.name)
def test_no_files_import_each_other_in_a_ring(crate):
    graph = imports(crate)
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph) > 0


def test_no_module_is_mounted_from_elsewhere():
    assert not [file for crate in CRATES for file in crate.rglob("*.rs") if "#[path" in code(file)]


@pytest.mark.parametrize("front", ["cli", "python", "web"])
def test_a_front_knows_no_inner_crate(front):
    manifest = (CRATES[0].parent / front / "Cargo.toml").read_text(encoding="utf-8")
    assert set(re.findall(r"tollflow-[\w-]+", manifest)) <= {
        f"tollflow-{name}" for name in (front, "library", "cli", "web")
    }
