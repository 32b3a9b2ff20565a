"""Layers and rasters to GeoDataFrames to the solver's types, and back."""
