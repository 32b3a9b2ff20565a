"""The ZIP against the rules of the QGIS plugin repository."""

import configparser
import zipfile

import pytest
from checkout import ROOT, SOURCE
from package import write_package

OWNER = {
    "email": "owner@example.org",
    "repository": "https://example.org/standpipe",
    "tracker": "https://example.org/stand%20pipe/issues",
    "homepage": "https://example.org/",
}
REQUIRED = ("name", "description", "about", "version", "qgisMinimumVersion", "author", *OWNER)


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    with zipfile.ZipFile(write_package(tmp_path_factory.mktemp("dist"), **OWNER)) as opened:
        yield opened


def test_the_metadata_is_complete(archive):
    parser = configparser.ConfigParser()
    parser.read_string(archive.read("standpipe/metadata.txt").decode())
    metadata = parser["general"]
    assert [field for field in REQUIRED if not metadata[field]] == []
    assert {field: metadata[field] for field in OWNER} == OWNER
    assert archive.filename.endswith(f"standpipe-{metadata['version']}.zip")
    assert f"standpipe/{metadata['icon']}" in archive.namelist()


def test_it_is_one_folder_with_a_licence_and_no_clutter(archive):
    names = archive.namelist()
    assert {name.split("/")[0] for name in names} == {"standpipe"}
    assert b"GNU GENERAL PUBLIC LICENSE" in archive.read("standpipe/LICENSE")
    clutter = ("/.", "__pycache__", "/tests/", "/scripts/", ".pyc", ".so", ".dll", ".exe")
    assert [n for n in names if any(w in n if "/" in w else n.endswith(w) for w in clutter)] == []


def test_no_file_that_the_plugin_reads_is_left_out(archive):
    needed = {
        f"standpipe/{path.relative_to(ROOT).as_posix()}"
        for folder in (*SOURCE, "models", "catalogues", "examples/hillside_farm")
        for path in (ROOT / folder).rglob("*")
        if path.is_file() and not path.name.endswith((".pyc", ".aux.xml"))
    }
    assert needed - set(archive.namelist()) == set()


@pytest.mark.parametrize("owner", [{"email": "nobody"}, {"tracker": "example.org"}])
def test_a_malformed_contact_is_refused(tmp_path, owner):
    with pytest.raises(ValueError, match="is not a valid"):
        write_package(tmp_path, **owner)
    assert not list(tmp_path.iterdir())
