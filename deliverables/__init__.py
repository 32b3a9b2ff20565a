"""Sheets, report, quantities and CAD files."""
