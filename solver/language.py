"""Translation of the text that users read, with no need for Qt.

Each language is a folder of JSON files that map an English template to its translation.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from pathlib import Path

TRANSLATIONS = Path(__file__).resolve().parent.parent / "ui" / "translations"

_default = {"language": "en"}
_chosen: ContextVar[str | None] = ContextVar("standpipe_language", default=None)


@cache
def translations(language: str) -> dict[str, str]:
    """Every English template of a language with its translation; keys with "_" are remarks."""
    merged: dict[str, str] = {}
    for path in sorted((TRANSLATIONS / language).glob("*.json")):
        merged.update(json.loads(path.read_text(encoding="utf-8")))
    return {key: text for key, text in merged.items() if not key.startswith("_")}


def set_default_language(language: str) -> None:
    """Set the language of every thread that has not chosen its own, such as "en" or "fa"."""
    _default["language"] = language


def current_language() -> str:
    return _chosen.get() or _default["language"]


@contextmanager
def using_language(language: str) -> Iterator[None]:
    """Use another language in this thread for the length of a block."""
    token = _chosen.set(language)
    try:
        yield
    finally:
        _chosen.reset(token)


def tr(template: str, /, **values: object) -> str:
    """Translate a template, then fill it in. Users' text goes in as a value, never as template.

    >>> tr("{name} lacks {lack:.2f} m.", name="O{1}", lack=0.5)
    'O{1} lacks 0.50 m.'
    """
    text = translations(current_language()).get(template, template)
    return text.format(**values) if values else text


def translatable(template: str) -> str:
    """Mark a constant for translation; `tr` translates it when it is shown."""
    return template
