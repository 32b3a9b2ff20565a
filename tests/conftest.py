"""Makes the checkout importable as `standpipe`, whatever its folder is called."""

import importlib.util
import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

_spec = importlib.util.spec_from_file_location(
    "standpipe", ROOT / "__init__.py", submodule_search_locations=[str(ROOT)]
)
sys.modules["standpipe"] = importlib.util.module_from_spec(_spec)
_spec.loader.exec_module(sys.modules["standpipe"])


@pytest.fixture(scope="session")
def data():
    """The folder of real terrain and networks, which is not part of the project."""
    folder = Path(os.environ.get("STANDPIPE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public test data is absent; set STANDPIPE_DATA to its folder")
    return folder
