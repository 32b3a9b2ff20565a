"""Low-pressure irrigation schemes: grade, stands, outlets, air and criteria."""
