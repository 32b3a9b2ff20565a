"""Fixtures: one real QGIS with a clean profile, the provider, and the public test data."""

import os
from pathlib import Path

import pytest
from checkout import ROOT
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_report_header():
    from qgis.core import Qgis

    return f"QGIS {Qgis.version()}"


@pytest.fixture(scope="session")
def data():
    """The folder of real terrain and networks, which is not part of the project."""
    folder = Path(os.environ.get("STANDPIPE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the public test data is absent; set STANDPIPE_DATA to its folder")
    return folder


@pytest.fixture(scope="session")
def qgis_app():
    from headless import start_qgis

    return start_qgis()


@pytest.fixture(scope="session")
def provider(qgis_app):
    from headless import start_plugin

    return start_plugin().provider


@pytest.fixture
def project(qgis_app):
    """The current project, empty before and after the test."""
    from qgis.core import QgsProject

    QgsProject.instance().clear()
    yield QgsProject.instance()
    QgsProject.instance().clear()
