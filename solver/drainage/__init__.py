"""Gravity drains and canal crossings."""
