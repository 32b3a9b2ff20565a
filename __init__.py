"""Standpipe: design water pipe networks on real terrain.

Importing this package loads neither QGIS nor any third-party package.
"""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    """The entry that QGIS calls to load the plugin."""
    from .plugin.entry import StandpipePlugin

    return StandpipePlugin(iface)
