"""Short names for the array types that the solver passes around."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    Floats = np.ndarray[Any, Any]
    Ints = np.ndarray[Any, Any]
    Bools = np.ndarray[Any, Any]
else:
    Floats = Ints = Bools = np.ndarray
