"""What takes an algorithm's place while a Python package is missing."""

from __future__ import annotations

import html
import json
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException

from ..solver.language import tr

# The algorithms' own modules cannot be imported without the packages, so their ids come from here.
RELEASED = Path(__file__).with_name("released.json")


class UnavailableAlgorithm(QgsProcessingAlgorithm):
    """Answers to a real algorithm's id, so that scripts and models get the cause and the cure."""

    def __init__(self, name: str, title: str, message: str) -> None:
        super().__init__()
        self._name, self._title, self._message = name, title, message

    def createInstance(self) -> UnavailableAlgorithm:
        return UnavailableAlgorithm(self._name, self._title, self._message)

    def name(self) -> str:
        return self._name

    def displayName(self) -> str:
        return tr(self._title)

    def shortHelpString(self) -> str:
        return html.escape(self._message).replace("\n", "<br>")

    def initAlgorithm(self, configuration: Any = None) -> None:
        """It has no parameters."""

    def canExecute(self) -> tuple[bool, str]:
        return False, self._message

    def processAlgorithm(self, parameters: Any, context: Any, feedback: Any) -> dict[str, Any]:
        raise QgsProcessingException(self._message)


def unavailable_algorithms(message: str) -> list[UnavailableAlgorithm]:
    released = json.loads(RELEASED.read_text(encoding="utf-8"))["algorithms"]
    return [UnavailableAlgorithm(name, entry["title"], message) for name, entry in released.items()]
