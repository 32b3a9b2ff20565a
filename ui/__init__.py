"""Dock, forms, icons, styles and translations."""
