"""Writes tables into one GeoPackage and opens them as layers."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsVectorFileWriter, QgsVectorLayer

from ..gis.fields.table import Table
from ..gis.qgis_sinks import qgis_fields, wkb_type
from ..solver.language import tr


def layer_name(table: Table) -> str:
    """Without the prefix of its kind of design, so that every set has `pipes`."""
    return table.key.removeprefix("design_").removeprefix("drain_")


def write_table(path: Path, table: Table, features: list[Any], crs: Any) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.layerName, options.fileEncoding = "GPKG", layer_name(table), "UTF-8"
    if path.exists():
        action = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
        options.actionOnExistingFile = action
    fields, context = qgis_fields(table), QgsCoordinateTransformContext()
    writer = QgsVectorFileWriter.create(str(path), fields, wkb_type(table), crs, context, options)
    try:
        if writer.hasError() or not writer.addFeatures(features):
            raise OSError(writer.errorMessage())
    finally:
        del writer  # closes the file


def open_table(path: Path, table: Table) -> QgsVectorLayer:
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(f"{path}|layername={layer_name(table)}", tr(table.title), "ogr", options)
    if not layer.isValid():
        raise OSError(f"{path.name}: {layer_name(table)}")
    return layer


def store_style(layer: QgsVectorLayer) -> None:
    """As the default, so that the layer looks the same when it is added to any project."""
    layer.saveStyleToDatabase("standpipe", "", True, "")
