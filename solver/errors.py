"""The exceptions that reach a user as a plain message, never as a traceback."""

from __future__ import annotations


class StandpipeError(Exception):
    """Base of every error whose text is written for the user."""


class InputError(StandpipeError):
    """Input that cannot be used. The text names the layer, feature, cause and cure."""


class CancelledError(StandpipeError):
    """The user stopped the run."""
