"""The GeoPackage of a set, and the QGIS project that shows it and holds its print layouts."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import (
    QgsMapThemeCollection,
    QgsProject,
    QgsReferencedRectangle,
    QgsRuleBasedRenderer,
    QgsSingleSymbolRenderer,
)
from qgis.PyQt import sip
from shapely.geometry import LineString

from ..gis.fields.deliverables import CONTOURS, PARAMETERS, SHEET_LINES, SHEET_TEXTS
from ..gis.fields.table import Table
from ..gis.qgis_sinks import make_features
from ..solver.language import tr
from ..solver.progress import Progress
from .contents import Contents
from .contours import Contour
from .geography import Geography
from .geopackage import open_table, store_style, write_table
from .layouts import sheet_layout
from .lettering import directed
from .plan import ALL_CONTOURS_SCALE, CONTOUR_PEN, INDEX_CONTOUR_PEN, OTHER_ROUTE_PEN
from .sheet_layers import line_symbol, sheet_features, style_lines, style_texts
from .sheets import Sheet

Style = Callable[[Any, Table], None]  # gives a layer the aliases and symbols of a table
_PLAN_STYLE = "sheets"


@contextmanager
def new_project() -> Iterator[QgsProject]:
    """A project apart from the user's. Its files are let go at the end, as Windows needs."""
    project = QgsProject()
    try:
        yield project
    finally:
        project.layoutManager().clear()
        project.removeAllMapLayers()
        sip.delete(project)


def add_layers(
    project: QgsProject,
    path: Path,
    contents: Contents,
    contours: Sequence[Contour],
    parameters: Mapping[str, Any],
    geography: Geography,
    style: Style,
) -> list[Any]:
    """Write the design to the GeoPackage, and put its layers in the project, uppermost first."""
    tables = list(contents.layers)
    if contours:
        rows = [{"level_m": each.level_m, "major": each.index} for each in contours]
        lines = pd.Series([None] * len(rows), dtype=object)
        for row, contour in enumerate(contours):
            lines.iat[row] = LineString(contour.xy)
        tables.append((CONTOURS, pd.DataFrame(rows).assign(geometry=lines)))
    stored = pd.DataFrame({"name": list(parameters), "value": map(str, parameters.values())})
    for table, frame in [*tables, (PARAMETERS, stored)]:
        write_table(path, table, make_features(table, frame, geography.plane), geography.own)

    layers, in_plans = [], QgsMapThemeCollection.MapThemeRecord()
    for table, _ in tables:
        layer = project.addMapLayer(open_table(path, table), False)
        project.layerTreeRoot().addLayer(layer).setExpanded(table is not CONTOURS)
        layers.append(layer)
        record = QgsMapThemeCollection.MapThemeLayerRecord(layer)
        if table is not CONTOURS and "Line" in (table.geometry or ""):
            layer.setRenderer(QgsSingleSymbolRenderer(line_symbol(OTHER_ROUTE_PEN)))
            layer.styleManager().addStyleFromLayer(_PLAN_STYLE)
            record.usingCurrentStyle, record.currentStyle = True, _PLAN_STYLE
        if "Line" in (table.geometry or ""):
            in_plans.addLayerRecord(record)
        style(layer, table)
        if table is CONTOURS:
            _style_contours(layer)
        store_style(layer)
    project.mapThemeCollection().insert(tr("Plans on the sheets"), in_plans)

    project.setCrs(geography.own)
    extent = next(layer for layer in layers if layer.featureCount() and layer.geometryType() == 1)
    view = QgsReferencedRectangle(extent.extent().scaled(1.15), geography.own)
    project.viewSettings().setDefaultViewExtent(view)
    return layers


def _style_contours(layer: Any) -> None:
    root = QgsRuleBasedRenderer.Rule(None)
    major = line_symbol(INDEX_CONTOUR_PEN)
    root.appendChild(QgsRuleBasedRenderer.Rule(major, 0, 0, '"major" = 1', tr("Every fifth")))
    minor, scale = line_symbol(CONTOUR_PEN), ALL_CONTOURS_SCALE + 100
    root.appendChild(QgsRuleBasedRenderer.Rule(minor, 0, scale, '"major" = 0', tr("Contour")))
    layer.setRenderer(QgsRuleBasedRenderer(root))


def add_sheets(
    project: QgsProject,
    path: Path,
    sheets: Sequence[Sheet],
    geography: Geography,
    style: Style,
    progress: Progress,
) -> None:
    """A print layout for each sheet, with the title block's texts as project variables."""
    lines, texts, looks = sheet_features([each.drawing for each in sheets], progress.part(0, 0.5))
    group = project.layerTreeRoot().addGroup(tr("Sheets (shown by the print layouts)"))
    layers = []
    for table, features in ((SHEET_TEXTS, texts), (SHEET_LINES, lines)):
        write_table(path, table, features, geography.grid)
        layers.append(project.addMapLayer(open_table(path, table), False))
        style(layers[-1], table)
        group.addLayer(layers[-1]).setExpanded(False)
    group.setItemVisibilityChecked(False)
    group.setExpanded(False)
    style_texts(layers[0])
    style_lines(layers[1], looks)
    for layer in layers:
        store_style(layer)

    filled = [text for text in sheets[0].drawing.texts if text.variable]
    project.setCustomVariables({text.variable: directed(text.text) for text in filled})
    (theme,) = project.mapThemeCollection().mapThemes()
    for index, sheet in enumerate(sheets):
        progress(0.5 + index / len(sheets) / 2)
        layout = sheet_layout(project, index, sheet, layers, theme, geography)
        project.layoutManager().addLayout(layout)


def save_project(project: QgsProject, path: Path, title: str) -> None:
    project.setTitle(title)
    project.writeEntryBool("Paths", "/Absolute", False)
    if not project.write(str(path)):
        raise OSError(project.error())
