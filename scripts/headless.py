"""A real QGIS with no window and a clean profile, for the tests, benchmarks and scripts."""

from __future__ import annotations

import atexit
import os
import shutil
import sys
import tempfile
from functools import cache
from pathlib import Path
from typing import Any

import checkout  # noqa: F401
from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSettings

import standpipe


@cache
def start_qgis() -> QgsApplication:
    from qgis.analysis import QgsNativeAlgorithms

    profile = tempfile.mkdtemp(prefix="standpipe-profile-")
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ.setdefault("XDG_RUNTIME_DIR", profile)
    os.environ["QGIS_CUSTOM_CONFIG_PATH"] = profile
    QgsApplication.setOrganizationName("QGIS")
    QgsApplication.setApplicationName("QGIS3")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, profile)
    application = QgsApplication([], True, profile)
    application.initQgis()
    QSettings().setValue("locale/overrideFlag", True)
    QSettings().setValue("locale/userLocale", "en_US")
    application.processingRegistry().addProvider(QgsNativeAlgorithms())
    sys.path.append(str(Path(application.pkgDataPath()) / "python" / "plugins"))
    return application


@cache
def start_plugin() -> Any:
    """The plugin, loaded as qgis_process loads it."""
    start_qgis()
    plugin = standpipe.classFactory(None)
    plugin.initProcessing()
    return plugin


def run(name: str, feedback: Any = None, context: Any = None, **parameters: Any) -> dict[str, Any]:
    """Run an algorithm, such as "design" or "native:buffer", and return its results.

    Destinations not given are temporary, paths may be `Path`s, and vector outputs come back as
    layers. A failure raises `QgsProcessingException` with the text that a user would read.
    """
    start_plugin()
    identifier = name if ":" in name else f"standpipe:{name}"
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(identifier)
    if algorithm is None:
        raise LookupError(f"there is no algorithm {identifier}")
    if unknown := [key for key in parameters if algorithm.parameterDefinition(key) is None]:
        raise LookupError(f"{identifier} has no parameter {unknown}")
    values = {
        key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()
    }
    for destination in algorithm.destinationParameterDefinitions():
        if destination.createByDefault():
            values.setdefault(destination.name(), QgsProcessing.TEMPORARY_OUTPUT)
    if context is None:
        context = QgsProcessingContext()
        context.setProject(QgsProject.instance())
    valid, message = algorithm.checkParameterValues(values, context)
    if not valid:
        raise QgsProcessingException(message)
    results, _ = algorithm.run(values, context, feedback or QgsProcessingFeedback(), {}, False)
    for output in algorithm.outputDefinitions():
        source = results.get(output.name())
        if isinstance(output, QgsProcessingOutputVectorLayer) and isinstance(source, str):
            results[output.name()] = _take_layer(source, context)
    return results


def _take_layer(source: str, context: QgsProcessingContext) -> QgsVectorLayer | None:
    layer = QgsProcessingUtils.mapLayerFromString(source, context)
    if layer is None or context.willLoadLayerOnCompletion(source):
        return layer
    return context.takeResultLayer(layer.id()) or layer
