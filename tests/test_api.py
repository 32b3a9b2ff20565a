import json
import subprocess
import sys

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from checkout import ROOT
from example import SCHEME
from osgeo import gdal
from qgis_helpers import rows, run
from shapely.geometry import LineString, Point

from standpipe import api
from standpipe.gis.fields.design import PIPES, PROFILE, STRUCTURES


def read(name):
    features = json.loads(SCHEME[name].read_text())["features"]
    return gpd.GeoDataFrame.from_features(features, crs=32639)


@pytest.fixture(scope="module")
def farm():
    raster = gdal.Open(str(SCHEME["DEM"]))
    left, width, _, top, _, height = raster.GetGeoTransform()
    dem = api.Dem(raster.ReadAsArray(), (width, 0, left, 0, height, top), "EPSG:32639")
    return {name.lower(): read(name) for name in ("PIPES", "SOURCES", "OUTLETS")} | {"dem": dem}


@pytest.fixture(scope="module")
def designed(farm):
    return api.design(**farm, method="standard")


@pytest.fixture
def slope():
    """400 m down a slope of 1%, in metres with no CRS."""
    heights = np.tile(101 - 0.1 * (np.arange(60) + 0.5), (4, 1))
    return {
        "pipes": gpd.GeoDataFrame(geometry=[LineString([(0, 0), (400, 0)])]),
        "sources": gpd.GeoDataFrame({"level_m": [101.0]}, geometry=[Point(0, 0)]),
        "outlets": gpd.GeoDataFrame({"flow_lps": [20.0]}, geometry=[Point(400, 0)]),
        "dem": api.Dem(heights, (10, 0, -100, 0, -10, 20)),
    }


def test_it_gives_what_the_algorithm_gives(designed):
    layers = run("design", METHOD=1, **SCHEME)
    assert designed.total_cost == pytest.approx(layers["TOTAL_COST"], rel=1e-6)
    assert designed.errors == layers["ERRORS"] == 0
    assert list(designed.findings["rule"]) == [row["rule"] for row in rows(layers["OUT_FINDINGS"])]
    for name, table in (("pipes", PIPES), ("structures", STRUCTURES), ("profile", PROFILE)):
        ours, theirs = getattr(designed, name), rows(layers[f"OUT_{name.upper()}"])
        assert list(ours.columns) == [*table.names, "geometry"]
        assert ours.crs == "EPSG:32639"
        levels = np.array([row["static_m"] for row in theirs], dtype=float)
        assert ours["static_m"].to_numpy() == pytest.approx(levels, abs=1e-3, nan_ok=True)
        starts = [row["geometry"].vertexAt(0) for row in theirs]
        gaps = [
            Point(a.coords[0]).distance(Point(b.x(), b.y())) for a, b in zip(ours.geometry, starts)
        ]
        assert max(gaps) < 0.01


def test_frames_may_be_in_any_crs_and_are_left_alone(farm, designed):
    moved = {**farm, "pipes": farm["pipes"].to_crs(4326), "outlets": farm["outlets"].to_crs(3857)}
    moved["outlets"] = moved["outlets"].set_index("name", drop=False).rename_geometry("shape")
    before = moved["outlets"].copy()
    result = api.design(**moved, method="standard")
    assert result.pipes.crs == "EPSG:4326"
    on_the_ellipsoid = result.pipes.crs.get_geod().geometry_length
    assert result.pipes["length_m"].sum() == pytest.approx(
        sum(map(on_the_ellipsoid, moved["pipes"].geometry)), rel=1e-5
    )
    assert result.total_cost == pytest.approx(designed.total_cost, rel=1e-3)
    assert moved["outlets"].equals(before)
    assert not moved["outlets"].attrs


def test_check_passes_a_design_and_catches_an_edit(designed):
    same = api.check(designed.pipes, designed.structures, designed.profile)
    assert (same.errors, same.total_cost) == (0, pytest.approx(designed.total_cost))
    narrow = designed.pipes.copy()
    narrow.loc[0, ["dn_mm", "inner_mm"]] = 200, 195
    assert api.check(narrow, designed.structures, designed.profile).errors
    assert api.check(designed.pipes, designed.structures, designed.profile, min_cover_m=2).errors


def test_own_catalogue_criteria_and_progress(slope):
    size = {"material": "X", "dn_mm": 200, "inner_mm": 200, "max_head_m": 20, "hw_c": 130}
    shares = []
    catalogue = pd.DataFrame([{**size, "cost_per_m": 3}])
    result = api.design(**slope, catalogue=catalogue, system="closed", progress=shares.append)
    assert result.pipes["cost"].sum() == pytest.approx(1200)
    friction_m = 10.667 * 400 * (0.02 / 130) ** 1.852 / 0.2**4.871
    assert result.pipes["fric_m"].sum() == pytest.approx(friction_m, rel=1e-4)
    assert result.profile["ground_m"].to_numpy() == pytest.approx(
        100 - 0.01 * result.profile.geometry.x.to_numpy()
    )
    assert "placeholder_prices" not in list(result.findings["rule"])
    assert 0 < max(shares) <= 1


def test_an_impossible_scheme_comes_back_with_errors(slope):
    assert api.design(**slope, outlet_head_m=8).errors


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"min_cover": 1}, "no criterion min_cover. The nearest are: min_cover_m"),
        ({"system": "shut"}, "semi_closed, open, closed"),
        ({"system": 1.5}, "whole number"),
        ({"max_head_m": "ten"}, "Give a number"),
        ({"max_velocity_mps": -1}, "Give a value from"),
        ({"snap_tolerance_m": -1}, "snap_tolerance_m is -1"),
        ({"pipes": "pipes.shp"}, "pipes is a str. Give a GeoDataFrame"),
        ({"pipes": gpd.GeoDataFrame(geometry=[])}, '"pipes"'),
        ({"sources": None}, "sources is a NoneType"),
        ({"sources": gpd.GeoDataFrame(geometry=[Point(0, 0)], crs=32639)}, "pipes has no CRS"),
        ({"outlets": gpd.GeoDataFrame({"flow_lps": [1]}, geometry=[Point(9, 90)])}, '"outlets"'),
        ({"catalogue": "absent.csv"}, "absent"),
        ({"dem": np.zeros((2, 2))}, "path or a Dem"),
        ({"dem": "absent.tif"}, "rasterio|absent.tif"),
        ({"dem": api.Dem(np.zeros((4, 60)), (10, 0, 0, 20))}, "transform"),
        ({"dem": api.Dem(np.ma.masked_all((4, 60)), (10, 0, -100, 0, -10, 20))}, "no data"),
    ],
)
def test_bad_input_is_explained(slope, change, words):
    with pytest.raises(api.InputError, match=words):
        api.design(**{**slope, **change})


def test_it_imports_no_qgis():
    code = "import sys, checkout, standpipe.api; sys.exit('qgis' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], cwd=ROOT / "scripts").returncode == 0
