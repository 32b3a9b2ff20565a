"""List the texts that lack a Persian translation, as JSON to fill in.

python scripts/missing_translations.py [FILE_OR_FOLDER ...]
"""

from __future__ import annotations

import ast
import json
import sys
from collections.abc import Iterable
from pathlib import Path

from checkout import source_files

from standpipe.solver.language import translations

MARKERS = ("tr", "translatable", "_")


def marked_calls(path: Path) -> list[ast.Call]:
    return [
        node
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and node.args
        and getattr(node.func, "id", getattr(node.func, "attr", "")) in MARKERS
    ]


def _literals(node: ast.expr) -> list[str]:
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def templates(paths: Iterable[Path]) -> list[str]:
    """Every text marked for translation, once each, in the order of the source."""
    found = (
        text
        for path in paths
        for call in sorted(marked_calls(path), key=lambda call: call.lineno)
        for text in _literals(call.args[0])
    )
    return list(dict.fromkeys(text for text in found if text))


def missing(paths: Iterable[Path], language: str = "fa") -> list[str]:
    return [text for text in templates(paths) if not translations(language).get(text)]


def main(names: list[str]) -> int:
    given = [Path(name) for name in names]
    paths = [file for path in given for file in (path.rglob("*.py") if path.is_dir() else [path])]
    lacking = missing(paths if names else source_files())
    print(json.dumps(dict.fromkeys(lacking, ""), ensure_ascii=False, indent=2))
    return bool(lacking)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
