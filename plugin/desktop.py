"""The toolbar and the menu."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from ..solver.language import tr
from .provider import ICON


class Desktop:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.action = QAction(QIcon(str(ICON)), tr("Design"), iface.mainWindow())

    def load(self) -> None:
        import processing

        self.action.triggered.connect(lambda: processing.execAlgorithmDialog("standpipe:design"))
        self.iface.addToolBarIcon(self.action)

    def unload(self) -> None:
        self.iface.removeToolBarIcon(self.action)
        self.action.deleteLater()
