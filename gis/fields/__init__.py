"""The fields of each output, declared once."""
