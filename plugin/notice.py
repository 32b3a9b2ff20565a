"""What the desktop shows in place of the toolbar while a Python package is missing."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox, QPushButton

from ..solver.language import tr

MENU = "&Standpipe"


class MissingPackagesNotice:
    """A warning at start, and a button and a menu entry that give the whole message."""

    def __init__(self, iface: Any, icon: QIcon, message: str) -> None:
        self.iface = iface
        self.box = QMessageBox(QMessageBox.Icon.Warning, "Standpipe", "", parent=iface.mainWindow())
        self.box.setTextFormat(Qt.TextFormat.PlainText)
        self.box.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.box.setText(message)
        self.action = QAction(icon, tr("How to install the missing packages"), iface.mainWindow())
        self.action.triggered.connect(self.box.show)
        self.warning = iface.messageBar().createMessage("Standpipe", message.splitlines()[0])

    def load(self) -> None:
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu(MENU, self.action)
        button = QPushButton(self.action.text())
        button.clicked.connect(self.box.show)
        self.warning.layout().addWidget(button)
        self.iface.messageBar().pushWidget(self.warning, Qgis.MessageLevel.Warning, 0)

    def unload(self) -> None:
        self.iface.removeToolBarIcon(self.action)
        self.iface.removePluginMenu(MENU, self.action)
        if not sip.isdeleted(self.warning):
            self.iface.messageBar().popWidget(self.warning)
        self.action.deleteLater()
        self.box.deleteLater()
