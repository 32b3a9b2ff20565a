"""The profile dock."""
