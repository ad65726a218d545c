"""Survey files, links to them and totals in a browser, as release 1 made them.

Add to these cases; never change one.
"""

import json
from pathlib import Path

import pandas as pd
import pytest

from obesity_model import Scenario, run
from obesity_model._dashboard.link import Link
from obesity_model._dashboard.visit import Request, Visit
from obesity_model._datasets.uploads import pack, read_file, unpack
from obesity_model._messages import ENGLISH
from obesity_model._scenario.link import query_pairs

FOLDER = Path(__file__).parent / "release_1"
UPLOADS = json.loads((FOLDER / "uploads.json").read_text())


@pytest.mark.parametrize("name", UPLOADS)
def test_a_file_keeps_its_fingerprint(name):
    dataset = read_file(FOLDER / name).dataset
    assert dataset.fingerprint == UPLOADS[name]["fingerprint"]
    assert unpack(pack(dataset)).fingerprint == UPLOADS[name]["fingerprint"]


@pytest.mark.parametrize("name", UPLOADS)
@pytest.mark.slow
def test_packed_totals_keep_their_name_and_fingerprint(name):
    dataset = unpack(UPLOADS[name]["packed"])
    assert (dataset.name, dataset.fingerprint) == (name, UPLOADS[name]["fingerprint"])


@pytest.mark.slow
@pytest.mark.parametrize("name", ["colombian.csv", "further_tables.xlsx", "added_2015.csv"])
def test_a_link_opens_with_the_totals_that_the_browser_kept(name):
    stored = UPLOADS[name]
    visit = Visit(ENGLISH, "/", Request(upload=stored["packed"]))
    link = Link.read(visit, query_pairs(stored["link"]))
    assert link.notices == []
    assert link.scenario.data == link.dataset.fingerprint == stored["fingerprint"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "name", ["stand_alone.csv", "records.csv", "open_oldest_age.csv", "added_2015.csv"]
)
def test_a_file_keeps_the_ages_of_its_tables(name):
    results = run(Scenario(end_year=2020), data=FOLDER / name, intervals=False)
    assert list(results.prevalence["ages"].unique()) == UPLOADS[name]["ages"]


@pytest.mark.slow
@pytest.mark.parametrize("year", [2015, 2016])
def test_an_added_wave_is_urban_and_takes_the_place_of_the_built_in_one(year):
    """The file's obesity is twice the real survey's, so pooling the two would fall well short."""
    path = FOLDER / f"added_{year}.csv"
    keys = ["sex", "ses"]
    surveyed = pd.read_csv(path).query("area == 5").groupby(keys)["obese"].mean()
    table = run(Scenario(area="05", end_year=2020), data=path, intervals=False).prevalence
    rows = table.query("scenario == 'baseline' and year == @year and ages == '20-59'")
    fitted = rows.set_index(keys)["obese"][surveyed.index]
    assert fitted.mean() == pytest.approx(surveyed.mean(), abs=0.025)
