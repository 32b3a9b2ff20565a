import doctest
import importlib

import numpy as np
import pytest
from checkout import ROOT, source_files

MODULES = [
    ".".join(("standpipe", *path.relative_to(ROOT).with_suffix("").parts))
    for path in source_files()
    if ">>> " in path.read_text(encoding="utf-8")
]
# numpy 2 prints np.float64(1.0) where numpy 1 prints 1.0.
PLAIN_NUMBERS = {} if np.__version__.startswith("1.") else {"legacy": "1.25"}


@pytest.mark.parametrize("name", MODULES)
def test_examples_in_docstrings_hold(name):
    with np.printoptions(**PLAIN_NUMBERS):
        outcome = doctest.testmod(importlib.import_module(name), optionflags=doctest.ELLIPSIS)
    assert outcome.attempted
    assert not outcome.failed
