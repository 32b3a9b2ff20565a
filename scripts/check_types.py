"""Run mypy on the shipped code, or on the files and folders named."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

from checkout import ROOT, SOURCE


def main(names: list[str]) -> int:
    # mypy names a package after its folder, so it is shown the source under the right name.
    with tempfile.TemporaryDirectory() as folder:
        package = Path(folder, "standpipe")
        package.mkdir()
        for name in SOURCE:
            if (ROOT / name).exists():
                (package / name).symlink_to(ROOT / name)
        options = ["--config-file", ROOT / "mypy.ini", "--cache-dir", ROOT / ".mypy_cache"]
        targets = [f"standpipe/{name}" for name in names] or ["standpipe"]
        return subprocess.call([sys.executable, "-m", "mypy", *options, *targets], cwd=folder)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
