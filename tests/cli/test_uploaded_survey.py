"""A scenario on a survey file, from the command line and from Python."""

from itertools import product

import pytest

from obesity_model import InputError, Scenario, run
from obesity_model._cli.main import main
from obesity_model._datasets.uploads.limits import MAX_NAME_LENGTH

pytestmark = pytest.mark.slow


@pytest.fixture
def survey(tmp_path):
    def save(years=(2005, 2015), areas=("Norte", "Sur"), extra_row=""):
        rows = [
            f"{area},{year},{ages},0.5,0.3,0.2,500"
            for area, year, ages in product(areas, years, ("20-39", "40-59"))
        ]
        path = tmp_path / f"survey-{years[-1]}.csv"
        header = "area,year,age_group,not_overweight,overweight,obese,n"
        path.write_text("\n".join([header, extra_row, *rows]))
        return str(path)

    return save


def test_python_and_the_command_line_say_the_same_things_once(capsys, survey):
    path = survey(extra_row="Sur,2015,60-64,,,,500")
    notices = run(data=path, intervals=False).notices
    assert main(["run", "--data", path, "--no-intervals"]) == 0
    assert capsys.readouterr().err.splitlines() == notices
    assert len(set(notices)) == len(notices)
    assert any("left out" in notice for notice in notices)


def test_a_scenario_saved_with_other_data_says_so(survey):
    first, second = survey(), survey(years=(2005, 2016))
    saved = Scenario.from_json(run(data=first).scenario.to_json())
    same, other = (" ".join(run(saved, data=path).notices) for path in (first, second))
    assert "saved with other survey data" in other
    assert "saved with other survey data" not in same
    with pytest.raises(InputError, match="needs that file"):
        run(saved)


def test_the_usual_end_year_gives_way_to_a_later_survey(survey):
    path = survey(years=(2035, 2045))
    results = run(data=path, intervals=False)
    assert results.prevalence["year"].agg(["min", "max"]).tolist() == [2035, 2050]
    assert any("ends in 2050, not 2040" in notice for notice in results.notices)
    with pytest.raises(InputError, match="at least 2045"):
        run(Scenario(end_year=2042), data=path)


def test_an_area_with_the_longest_name_can_be_run(capsys, survey):
    name = "x" * MAX_NAME_LENGTH
    path = survey(areas=(name, "Sur"))
    assert main(["run", "--data", path, "--area", "all", "--no-intervals"]) == 0
    assert f"\n{name},baseline,2040," in capsys.readouterr().out
