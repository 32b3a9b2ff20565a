"""Properties of water and gravity."""

GRAVITY_MPS2 = 9.81
WATER_DENSITY_KGM3 = 1000.0
WATER_VISCOSITY_M2S = 1.0e-6  # kinematic, at 20 °C
