"""The shipped department shapes are what Plotly's choropleth needs."""

import json
from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd

from obesity_model._resources import ASSETS, DATA

SHAPES = ASSETS / "map" / "departments.json"
FEATURES = json.loads(SHAPES.read_text())["features"]


def rings(feature):
    geometry = feature["geometry"]
    parts = geometry["coordinates"]
    return [ring for part in (parts if geometry["type"] != "Polygon" else [parts]) for ring in part]


def test_each_department_has_one_shape_under_its_dane_code():
    areas = pd.read_csv(DATA / "colombia" / "areas.csv", dtype=str)
    codes = areas.loc[areas["level"] == "department", "area"]
    assert len(FEATURES) == 33
    assert sorted(feature["id"] for feature in FEATURES) == sorted(codes)


def test_rings_are_closed_and_clockwise():
    for feature in FEATURES:
        for ring in rings(feature):
            assert ring[0] == ring[-1]
            assert sum(x * v - u * y for (x, y), (u, v) in pairwise(ring)) < 0, feature["id"]


def test_neighbours_share_their_borders():
    departments = defaultdict(set)
    for feature in FEATURES:
        for ring in rings(feature):
            for edge in pairwise(map(tuple, ring)):
                departments[frozenset(edge)].add(feature["id"])
    around_bogota = [codes - {"11"} for codes in departments.values() if "11" in codes]
    assert all(around_bogota)
    assert set().union(*around_bogota) == {"25", "50"}


def test_the_islands_can_be_clicked_and_do_not_stretch_the_frame():
    (islands,) = (rings(feature) for feature in FEATURES if feature["id"] == "88")
    assert [np.ptp(island, axis=0)[1] > 0.6 for island in islands] == [True, True]
    points = np.concatenate([ring for feature in FEATURES for ring in rings(feature)])
    assert (points.min(axis=0) > (-79.1, -4.3)).all()
    assert (points.max(axis=0) < (-66.8, 12.5)).all()


def test_the_file_is_small():
    assert SHAPES.stat().st_size < 90_000
