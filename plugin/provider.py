"""The Processing provider: every algorithm in algorithms/ and every model in models/."""

from __future__ import annotations

import importlib
import inspect
import pkgutil
from collections.abc import Iterator
from pathlib import Path

from qgis.core import QgsProcessingAlgorithm, QgsProcessingModelAlgorithm, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .. import algorithms
from ..solver.errors import StandpipeError
from ..solver.language import tr
from .dependencies import explain, find_problems
from .unavailable import unavailable_algorithms

ROOT = Path(__file__).resolve().parent.parent
ICON = ROOT / "ui" / "icons" / "standpipe.svg"
MODELS = ROOT / "models"


def discover_algorithms() -> Iterator[QgsProcessingAlgorithm]:
    """One of each public algorithm class; a base class is known by its empty id."""
    for entry in pkgutil.iter_modules(algorithms.__path__):
        module = importlib.import_module(f"{algorithms.__name__}.{entry.name}")
        for name, found in inspect.getmembers(module, inspect.isclass):
            is_own = found.__module__ == module.__name__ and not name.startswith("_")
            if is_own and issubclass(found, QgsProcessingAlgorithm):
                algorithm: QgsProcessingAlgorithm = found()
                if algorithm.name():
                    yield algorithm


def discover_models() -> Iterator[QgsProcessingModelAlgorithm]:
    for path in sorted(MODELS.glob("*.model3")):
        model = QgsProcessingModelAlgorithm()
        if not model.fromFile(str(path)):
            raise StandpipeError(
                tr("The model {path} cannot be read. Install Standpipe again.", path=path)
            )
        yield model


class StandpipeProvider(QgsProcessingProvider):
    def __init__(self) -> None:
        super().__init__()
        self._warning = ""

    def id(self) -> str:
        return "standpipe"

    def name(self) -> str:
        return "Standpipe"

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def warningMessage(self) -> str:
        """Which packages are missing and how to get them; empty when all is well."""
        return self._warning

    def loadAlgorithms(self) -> None:
        problems = find_problems()
        self._warning = explain(problems) if problems else ""
        if problems:
            found = unavailable_algorithms(self._warning)
        else:
            found = [*discover_algorithms(), *discover_models()]
        for algorithm in found:
            self.addAlgorithm(algorithm)
