"""Water hammer: the standard's screening, protection against it, and its simulation."""
