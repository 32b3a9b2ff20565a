"""The entry from QGIS: provider, toolbar, menu and dependency check."""
