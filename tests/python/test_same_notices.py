"""Python, the command line, the API and the page tell a user the same things."""

import pytest

from obesity_model import Scenario, run
from obesity_model._cli.main import main
from obesity_model._messages import ENGLISH
from obesity_model._service.notices import notices
from obesity_model._service.projection import Projection
from tests.dashboard.asking import ask, complete
from tests.hosting.surveys import survey_file
from tests.hosting.tab import link

pytestmark = pytest.mark.slow

CUT = {"rate": "overweight_to_obese", "change": "scale", "value": 0.8, "start": 2027}
TAX = {"kind": "drink_tax", "start": 2027}
SCENARIOS = {
    "assumed people": {"area": "05", "zone": "all", "ages": [0, 110], "policies": [TAX]},
    "no higher SES": {"area": "97", "zone": "rural", "levers": [CUT | {"start": 2035}]},
    "published": {"area": "05", "method": "published", "zone": "rural", "sex": "male"},
    "nobody reached": {"area": "19", "policies": [TAX | {"areas": ["05"]}]},
    "children": {"area": "08", "policies": [{"kind": "school_programme", "start": 2027}]},
    "a zero rate": {"area": "11", "levers": [CUT | {"rate": "obese_to_overweight"}]},
}


def words(tree):
    if isinstance(tree, dict | list | tuple):
        return " ".join(map(words, tree.values() if isinstance(tree, dict) else tree))
    return str(tree)


def printed_notices(capsys, folder, scenario, *flags):
    (folder / "scenario.json").write_text(scenario.to_json())
    command = ["run", folder / "scenario.json", "--table", "ratio", "--no-intervals", *flags]
    assert main(list(map(str, command))) == 0
    return capsys.readouterr().err.splitlines()


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_way_in_gives_the_same_notices(name, client, capsys, tmp_path):
    scenario = Scenario(end_year=2030, **SCENARIOS[name])
    in_python = run(scenario).notices
    assert in_python
    assert printed_notices(capsys, tmp_path, scenario) == in_python
    assert client.post("/api/v1/notices", data=scenario.to_json()).json == in_python

    page = words([ask(link(scenario)), complete(link(scenario))])
    # The page puts a lever's or a policy's notice on its card, where it needs no name.
    texts = (
        ENGLISH(notice.values.get("notice", notice)) for notice in notices(Projection(scenario))
    )
    assert [text for text in texts if text not in page] == []


def test_python_and_the_command_say_the_same_of_a_survey(capsys, tmp_path):
    path, scenario = tmp_path / "survey.csv", Scenario(end_year=2025)
    path.write_bytes(survey_file(600_000))
    in_python = run(scenario, data=path).notices
    assert in_python
    assert printed_notices(capsys, tmp_path, scenario, "--data", path) == in_python
