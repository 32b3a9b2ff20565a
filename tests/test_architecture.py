"""The rules that keep the parts of the plugin apart."""

import ast
import sys

import networkx as nx
import pytest
from checkout import ROOT, source_files

# A part may import its own rank and those below.
RANKS = {"solver": 0, "gis": 1, "deliverables": 2, "api": 2, "ui": 3, "algorithms": 3, "plugin": 4}
SOLVER_PACKAGES = {"numpy", "scipy", "networkx", "shapely"}
RUN_TIME_PACKAGES = SOLVER_PACKAGES | {"geopandas", "pandas", "matplotlib"}
OF_QGIS = {"qgis", "processing", "osgeo"}
OF_THE_API = {"rasterio", "pyproj"}  # pyproj comes with geopandas


def module_name(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__")


FILES = {module_name(path): path for path in source_files()}


def imports(module):
    """Our modules and the other packages that a module imports, and whether it does so at once."""
    tree = ast.parse(FILES[module].read_text(encoding="utf-8"))
    folders = FILES[module].relative_to(ROOT).parts[:-1]
    for node in ast.walk(tree):
        at_once = node in tree.body
        if isinstance(node, ast.Import):
            yield from ((alias.name.split(".")[0], False, at_once) for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.split(".")[0], False, at_once
        elif isinstance(node, ast.ImportFrom):
            base = [*folders[: len(folders) + 1 - node.level], *filter(None, [node.module])]
            for alias in node.names:
                whole = ".".join([*base, alias.name])
                yield whole if whole in FILES else ".".join(base), True, at_once


IMPORTS = [
    (module, *entry) for module in FILES if module != "__init__" for entry in imports(module)
]
OWN = [(module, name, at_once) for module, name, is_own, at_once in IMPORTS if is_own]


def foreign(part=""):
    if not hasattr(sys, "stdlib_module_names"):
        pytest.skip("Python 3.9 does not list its standard library")
    return {
        (module, name)
        for module, name, is_own, _ in IMPORTS
        if module.startswith(part) and not is_own and name not in sys.stdlib_module_names
    }


def test_imports_go_one_way():
    def rank(module):
        return RANKS[module.split(".")[0]]

    assert OWN
    assert [(module, name) for module, name, _ in OWN if rank(name) > rank(module)] == []


def test_no_modules_import_each_other_in_a_circle():
    graph = nx.DiGraph((module, name) for module, name, at_once in OWN if at_once)
    assert [part for part in nx.strongly_connected_components(graph) if len(part) > 1] == []


def test_the_solver_needs_no_qgis():
    assert foreign("solver")
    assert {entry for entry in foreign("solver") if entry[1] not in SOLVER_PACKAGES} == set()


def test_only_the_declared_packages_are_imported():
    # This also bars `import standpipe`: imports are relative, so the folder may have any name.
    allowed = RUN_TIME_PACKAGES | OF_QGIS | OF_THE_API
    assert {entry for entry in foreign() if entry[1] not in allowed} == set()


def test_gis_keeps_qgis_to_the_modules_that_the_wheel_leaves_out():
    users = {module for module, name in foreign("gis") if name in ("qgis", "processing")}
    assert users
    assert {module for module in users if not module.startswith("gis.qgis_")} == set()
