import io
import itertools
import json
import re
from functools import cache
from urllib.parse import urlsplit

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pypdf import PdfReader
from reportlab.pdfgen.canvas import Canvas

from obesity_model import Scenario
from obesity_model._cli.main import main
from obesity_model._datasets.policies import presets
from obesity_model._exports.brief import brief, look
from obesity_model._exports.brief.back import back_page
from obesity_model._exports.brief.front import front_page
from obesity_model._exports.brief.plots import TimePlot, apart
from obesity_model._figures.finding import evidence, gap_verdict, headline, key_figures
from obesity_model._figures.trends import prevalence_over_time
from obesity_model._messages import ENGLISH, LANGUAGES, SPANISH
from obesity_model._scenario.link import from_pairs, query_pairs
from obesity_model._service.impact import impact
from tests.exports.take_away_samples import CASES, CAUCA, LEVER, MARKUP, address, case, run_table

every_brief = pytest.mark.parametrize(("name", "code"), list(itertools.product(CASES, LANGUAGES)))


@cache
def document(name, code="en"):
    return PdfReader(io.BytesIO(brief(LANGUAGES[code], case(name), address(case(name)))))


def flat(text):
    return " ".join(text.split())


def pages(name, code="en"):
    return [flat(page.extract_text()) for page in document(name, code).pages]


def links(page):
    return [own.get_object()["/A"]["/URI"] for own in page["/Annots"]]


@every_brief
def test_it_is_two_letter_pages_that_fit_without_shrinking(name, code):
    say, run = LANGUAGES[code], case(name)
    assert [list(page.mediabox) for page in document(name, code).pages] == [[0, 0, 612, 792]] * 2
    assert look.height(front_page(say, run)) <= look.HEIGHT
    assert look.height(back_page(say, run, address(run))) <= look.HEIGHT
    assert document(name, code).root_object["/Lang"] == code
    assert address(run) in links(document(name, code).pages[1])


@every_brief
def test_it_says_what_the_page_says(name, code):
    say, run, (front, back) = LANGUAGES[code], case(name), pages(name, code)
    said = [headline(say, run)]
    said += [text for own in key_figures(say, run) for text in (own.value, own.interval)]
    said += [gap_verdict(say, run, impact(run))] if run.scenario.levers else []
    for text in said:
        assert flat(look.printable(text)) in front
    assert flat(evidence(say, run)[0]) in back
    assert not re.search(r"\b(nan|inf|None)\b", front + back)
    assert (look.LACKING in front + back) == name.startswith(("markup", "bare"))


def test_its_numbers_are_those_of_run(tmp_path, capsys):
    scenario, (front, back) = case("drink_tax").scenario, pages("drink_tax")
    adults = "sex == 'all' and ses == 'all' and ages == '20-59' and year in (2030, 2040)"
    for row in run_table(scenario, "prevalence", tmp_path, capsys).query(adults).itertuples():
        assert f"{row.obese:.1%} ({100 * row.obese_low:.1f} to {row.obese_high:.1%})" in back
    ratios = run_table(scenario, "ratio", tmp_path, capsys).query("sex == 'all' and year == 2040")
    for row in ratios.itertuples():
        assert f"{row.ratio:.2f} ({row.ratio_low:.2f} to {row.ratio_high:.2f})" in back
    effect = run_table(scenario, "effects", tmp_path, capsys).query(adults).iloc[-1]
    cases = [ENGLISH.people(effect[f"cases_prevented{end}"]) for end in ("", "_low", "_high")]
    assert "Cases prevented in 2040 {} ({} to {})".format(*cases) in front
    assert f"−{-100 * effect['obese_change']:.2f} pp" in front


def test_a_line_is_drawn_where_its_axis_says(monkeypatch):
    run, strokes, texts = case("no_policy"), [], {}
    plot = TimePlot(ENGLISH, prevalence_over_time(ENGLISH, run), 300, 200)
    monkeypatch.setattr(plot, "stroke", lambda points, *_: strokes.append(points))
    monkeypatch.setattr(plot, "write", lambda x, y, text, *_: texts.update({text: (x, y)}))
    plot.drawOn(Canvas(io.BytesIO()), 0, 0)
    x, y = max(strokes, key=len)[-1]
    share = 0.2 * (y - texts["0%"][1]) / (texts["20%"][1] - texts["0%"][1])
    assert x == texts["2040"][0]
    assert share == pytest.approx(impact(run).obesity.value, abs=1e-5)


@given(st.lists(st.floats(-20, 120), min_size=1, max_size=6))
def test_labels_keep_their_order_and_never_overlap(wanted):
    places = [place for _, place in sorted(zip(wanted, apart(wanted, 9, 0, 100), strict=True))]
    assert all(above - below > 9 - 1e-9 for below, above in itertools.pairwise(places))
    assert -1e-9 < places[0] <= places[-1] < 100 + 1e-9


def test_a_name_stays_text_and_lacking_characters_are_explained():
    front, back = pages("markup")
    assert '=1+1 <b>&"=</b> <img src="x"/> &amp; {year} Здоровье [?] [?] WWW' in front
    assert ENGLISH("brief.lacking", mark="[?]") in back
    assert document("markup").metadata.title == f"{MARKUP} · Cauca"


def test_evidence_is_cited_and_its_absence_is_labelled():
    for name, preset in presets().items():
        assert ENGLISH(f"presets.name_{name}") in pages("every_policy")[1]
        assert not preset.effects or preset.url in links(document("every_policy").pages[1])
    backed = ENGLISH("presets.evidence_simulation")
    labels = {
        "drink_tax": backed,
        "edited": ENGLISH("brief.edited"),
        "forty_levers": ENGLISH("presets.evidence_illustrative"),
    }
    for name, label in labels.items():
        assert all(label in page for page in pages(name))
    assert not any(backed in page for page in pages("edited"))
    assert ENGLISH("brief.front_unbacked") in pages("every_policy")[0]


def test_levers_that_do_not_fit_are_counted():
    back = pages("forty_levers")[1]
    left_out = int(re.search(r"not listed here: (\d+)", back)[1])
    assert back.count("55% coverage") + left_out == 40


def test_the_limits_and_sources_are_those_of_the_data():
    words = "urban", "2023", "ENSIN", "migrates", "user's file"
    found = {name: [own for own in words if own in pages(name)[1]] for name in CASES}
    assert found["no_policy"] == ["urban", "2023", "ENSIN", "migrates"]
    assert found["later_survey"] == ["urban", "ENSIN", "migrates", "user's file"]
    assert found["bare_survey"] == ["migrates", "user's file"]
    assert ENGLISH("page.published_caution") in pages("published")[0]


def test_the_command_writes_spanish_with_a_link_that_restores_the_scenario(tmp_path):
    file, output = tmp_path / "scenario.json", tmp_path / "brief.pdf"
    file.write_text(json.dumps({"version": 1, "area": CAUCA, "name": MARKUP, "levers": [LEVER]}))
    assert main(["brief", str(file), "-o", str(output), "--base-url", "https://example.org/a"]) == 0
    front, back = PdfReader(output).pages
    assert SPANISH("brief.effect") in front.extract_text()
    link = urlsplit(links(back)[-1])
    *pairs, language = query_pairs(link.query)
    assert (link.netloc, link.path, language) == ("example.org", "/a/", ("lang", "es"))
    assert from_pairs(pairs) == (Scenario.from_json(file.read_text()), [])


@pytest.mark.parametrize(
    "flags", [["--area", "all"], ["--base-url", "example.org"], ["--base-url", "http://a.co/?b"]]
)
def test_the_command_refuses_bad_flags_in_one_line(flags, tmp_path, capsys):
    assert main(["brief", "-o", str(tmp_path / "brief.pdf"), *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert flags[0].strip("-") in line
    assert not list(tmp_path.iterdir())
