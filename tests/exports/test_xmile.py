"""The XMILE file as a document, and the command that writes it."""

import json
import re
from itertools import pairwise
from xml.etree import ElementTree

import pytest

from obesity_model._cli.main import main
from obesity_model._exports.xmile import xmile_document
from obesity_model._messages import ENGLISH, SPANISH, InputError
from obesity_model._scenario.schema import Policy, Scenario
from obesity_model._service.chain_inputs import chain_inputs
from obesity_model._service.projection import Projection
from tests.exports.xmile_samples import EVERY_KIND, small_dataset

NAMESPACES = {"": "http://docs.oasis-open.org/xmile/ns/XMILE/v1.0"}
BUILT_INS = {"AND", "ELSE", "EXP", "IF", "INT", "MAX", "MIN", "THEN", "TIME"}


def exported(dataset=None, say=ENGLISH, **fields):
    projection = Projection(Scenario(**fields), dataset, intervals=False)
    return ElementTree.fromstring(xmile_document(projection, say).encode())


def text(element, path):
    return element.findtext(path, namespaces=NAMESPACES)


def found(element, path):
    return element.findall(path, NAMESPACES)


@pytest.fixture(scope="module", params=["published", "calibrated"])
def root(request):
    if request.param == "published":
        return exported(say=SPANISH, method="published", area="11", levers=EVERY_KIND)
    dataset = small_dataset((0, 49))
    return exported(dataset, trend="fading", mortality_by_bmi=True, levers=EVERY_KIND)


@pytest.mark.slow
def test_variables_are_documented_and_use_only_one_another_and_standard_functions(root):
    variables = found(root, "model/variables/*")
    names = {variable.get("name") for variable in variables}
    assert len(names) == len(variables)
    for variable in variables:
        assert text(variable, "doc")
        assert text(variable, "units")
        assert set(re.findall(r"\b[A-Za-z]\w*", text(variable, "eqn"))) <= names | BUILT_INS


def test_the_diagram_shows_each_variable_once_in_a_separate_place(root):
    shapes = found(root, "model/views/view/*[@name]")
    drawn = sorted((shape.tag, shape.get("name")) for shape in shapes)
    assert drawn == sorted(
        (item.tag, item.get("name")) for item in found(root, "model/variables/*")
    )
    assert len({(shape.get("x"), shape.get("y")) for shape in shapes}) == len(shapes)


def test_the_header_and_the_units_follow_the_standard(root):
    options = {option.tag.rpartition("}")[2] for option in found(root, "header/options/*")}
    assert options == {"has_model_view", "uses_annotation"}
    (unit,) = found(root, "model_units/unit")
    assert (unit.get("name"), text(unit, "alias"), text(unit, "eqn")) == ("people", "person", None)
    used = {word for units in found(root, ".//units") for word in units.text.split("/")}
    assert used == {"people", "year", "dmnl", "1"}


def test_pipes_run_level_or_upright(root):
    pipes = found(root, "model/views/view/flow/pts")
    assert len(pipes) == len(found(root, "model/variables/flow"))
    for start, end in (pair for pipe in pipes for pair in pairwise(pipe)):
        assert (start.get("x") == end.get("x")) != (start.get("y") == end.get("y"))


def test_users_words_stay_text_and_stay_out_of_the_variables():
    words = '</name>&<b> """ {area} Ñ'
    lever = EVERY_KIND[0].model_copy(update={"preset": words})
    root = exported(small_dataset(name=f"{words}\x01"), name=words, levers=[lever])
    assert text(root, "header/name") == f"Obesity model, {words} : {words}"
    assert "Ñ" not in "".join(found(root, "model/variables")[0].itertext())
    stamp = text(root, "header/caption").rpartition("Scenario: ")[2]
    assert Scenario.from_json(stamp).levers == (lever,)


def test_a_warning_about_the_data_travels_with_the_file():
    assert "do not rely" in text(exported(method="published", area="05"), "header/caption")


def test_it_says_what_it_leaves_out(tmp_path, capsys):
    policy = Policy(kind="drink_tax", size=0.2, start=2027)
    scenario = Scenario(method="published", area="86", name="A tax", policies=[policy])
    file, path = tmp_path / "scenario.json", tmp_path / "model.xmile"
    file.write_text(json.dumps(scenario.to_dict()))
    assert main(["xmile", str(file), "-o", str(path)]) == 0
    root, warning = ElementTree.parse(path), ENGLISH("xmile.without_policies")
    assert warning in capsys.readouterr().err
    assert text(root, "header/caption").startswith(warning)
    assert ENGLISH("xmile.left_out") in text(root, "header/caption")
    assert text(root, "header/name") == "Obesity model, Putumayo"


def test_bogota_is_one_area_as_a_region_too():
    region, department = (chain_inputs(Projection(Scenario(area=a))) for a in ("bogota", "11"))
    assert len(region.groups) == 2 * 3
    assert (region.groups[0].people == department.groups[0].people).all()


@pytest.mark.parametrize(
    ("fields", "way_out"),
    [
        ({}, r"one department .* \(\d\d\), or use the published method"),
        ({"area": "pacifica"}, r"Cauca \(19\)"),
        ({"area": "all", "method": "published"}, "one area"),
        ({"dataset": small_dataset(places=("A", "B"))}, r"Town A \(A\)\.$"),
    ],
)
def test_several_areas_are_refused_with_a_way_out(fields, way_out):
    with pytest.raises(InputError, match=way_out):
        exported(**fields)


def test_the_bare_command_writes_the_published_country_and_says_so(tmp_path, capsys):
    path = tmp_path / "model.xmile"
    assert main(["xmile", "-o", str(path)]) == 0
    assert "--area 05" in capsys.readouterr().err
    assert text(ElementTree.parse(path), "header/caption").startswith("Published method")


def test_the_command_takes_a_scenario_flags_and_a_language(tmp_path):
    scenario, path = tmp_path / "scenario.json", tmp_path / "model.xmile"
    scenario.write_text(json.dumps({"version": 1, "method": "published", "end_year": 2033}))
    assert main(["xmile", str(scenario), "--area", "Nariño", "--lang", "es", "-o", str(path)]) == 0
    root = ElementTree.parse(path)
    assert text(root, "header/name") == "Modelo de obesidad, Nariño"
    assert text(root, "sim_specs/stop") == "2033"


def test_a_refusal_is_one_line_and_leaves_no_file(tmp_path, capsys):
    path = tmp_path / "model.xmile"
    assert main(["xmile", "--method", "calibrated", "-o", str(path)]) == 2
    assert capsys.readouterr().err.count("\n") == 1
    assert not path.exists()
