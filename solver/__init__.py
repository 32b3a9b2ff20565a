"""The shared solver: SI numbers in, SI numbers out. It imports no QGIS."""
