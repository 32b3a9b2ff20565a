"""Write standpipe-VERSION.zip, fit for the QGIS plugin repository."""

from __future__ import annotations

import argparse
import configparser
import io
import re
import sys
import zipfile
from pathlib import Path

from checkout import ROOT, SOURCE

SHIPPED = (
    *SOURCE,
    *("LICENSE", "README.md", "resources.qrc", "catalogues", "docs", "models"),
    *("examples/README.md", "examples/hillside_farm"),
)
# Only these kinds go in, so that no binary, cache or editor's leftover does.
SUFFIXES = {
    *(".py", ".json", ".csv", ".md", ".qrc", ".ui", ".qml", ".qpt", ".model3", ".css", ".html"),
    *(".svg", ".png", ".jpg", ".tif", ".geojson"),
}
MAX_BYTES = 25_000_000
_URL = r"https?://[^\s/]+\.\S+"
# The repository needs these, and only the plugin's owner can give them.
OWNER_FIELDS = {
    "author": r"[^/\n]+",
    "email": r"[^\s@]+@[^\s@]+\.[^\s@]+",
    "repository": _URL,
    "tracker": _URL,
    "homepage": _URL,
}


def shipped_files() -> list[Path]:
    """Paths from the root of the checkout."""
    found = []
    for name in SHIPPED:
        if (ROOT / name).is_file():
            found.append(Path(name))
        found += [
            path.relative_to(ROOT) for path in (ROOT / name).rglob("*") if path.suffix in SUFFIXES
        ]
    return sorted(path for path in found if not any(part[0] == "." for part in path.parts))


def read_metadata() -> configparser.ConfigParser:
    metadata = configparser.ConfigParser()
    metadata.optionxform = str
    metadata.read(ROOT / "metadata.txt", encoding="utf-8")
    return metadata


def write_package(folder: Path, **owner: str) -> Path:
    """The same checkout gives the same bytes."""
    metadata = read_metadata()
    for field, value in owner.items():
        if not re.fullmatch(OWNER_FIELDS[field], value):
            raise ValueError(f"{value!r} is not a valid {field}.")
        metadata["general"][field] = value.replace("%", "%%")
    text = io.StringIO()
    metadata.write(text, space_around_delimiters=False)
    contents = {path.as_posix(): (ROOT / path).read_bytes() for path in shipped_files()}
    contents["metadata.txt"] = text.getvalue().encode()

    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in contents.items():
            entry = zipfile.ZipInfo(f"standpipe/{name}")
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED)
    if packed.tell() > MAX_BYTES:
        raise ValueError(f"The ZIP has {packed.tell():,} bytes; {MAX_BYTES:,} are allowed.")
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"standpipe-{metadata['general']['version']}.zip"
    path.write_bytes(packed.getvalue())
    return path


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", type=Path, default=ROOT / "dist", help="folder to write in")
    for field in OWNER_FIELDS:
        parser.add_argument(f"--{field}", help=f"the {field} field of metadata.txt")
    options = vars(parser.parse_args())
    owner = {field: options[field] for field in OWNER_FIELDS if options[field]}
    try:
        print(write_package(options["output"], **owner))
    except ValueError as error:
        parser.error(str(error))
    known = {**read_metadata()["general"], **owner}
    if lacking := [field.upper() for field in OWNER_FIELDS if not known[field]]:
        wanted = " ".join(f"{field}=..." for field in lacking)
        print(f"It installs in QGIS. To upload it, run: make package {wanted}", file=sys.stderr)


if __name__ == "__main__":
    main()
