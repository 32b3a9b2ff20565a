"""The .model3 files in models/, as algorithms with fixed ids and translated texts."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingModelAlgorithm

from ..solver.errors import StandpipeError
from ..solver.language import tr

FOLDER = Path(__file__).resolve().parent.parent / "models"


class ShippedModel(QgsProcessingModelAlgorithm):
    """QGIS uses a model's title as its id. Here the id is the file's name, in every language."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self._path = path
        if not self.fromFile(str(path)):
            raise StandpipeError(
                tr("The model {path} cannot be read. Install Standpipe again.", path=path)
            )
        for parameter in self.parameterDefinitions():
            parameter.setDescription(tr(parameter.description()))
            if parameter.type() == "enum":
                parameter.setOptions([tr(option) for option in parameter.options()])
        for step in self.childAlgorithms().values():
            self._take_help(step)

    def _take_help(self, step: Any) -> None:
        """A model's file keeps no help, so each parameter has that of the step that it feeds."""
        keys = {given[0].parameterName(): key for key, given in step.parameterSources().items()}
        for name, output in step.modelOutputs().items():
            keys[f"{step.childId()}:{name}"] = output.childOutputName()
        for name, key in keys.items():
            own, theirs = self.parameterDefinition(name), step.algorithm().parameterDefinition(key)
            if own is not None and (own.description() == theirs.description() or not own.help()):
                own.setHelp(theirs.help())

    def createInstance(self) -> ShippedModel:
        return ShippedModel(self._path)

    def name(self) -> str:
        return self._path.stem

    def displayName(self) -> str:
        return tr(super().displayName())

    def groupId(self) -> str:
        return "models"

    def group(self) -> str:
        return tr("Models")

    def shortHelpString(self) -> str:
        return tr(self.helpContent()["ALG_DESC"])


def shipped_models() -> list[ShippedModel]:
    """The algorithms that they use must be in the registry already."""
    return [ShippedModel(path) for path in sorted(FOLDER.glob("*.model3"))]
