"""Fixtures: one real QGIS with a clean profile, the provider, and the public test data."""

import os

import pytest
from checkout import DATA, NO_DATA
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
    if not DATA.is_dir():
        pytest.skip(NO_DATA)
    return DATA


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
