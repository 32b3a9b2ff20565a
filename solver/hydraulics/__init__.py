"""Pure hydraulic formulas in SI units."""
