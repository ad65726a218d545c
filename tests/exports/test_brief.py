"""The briefs, read back from their PDFs."""

import io
import json
import re
from functools import cache
from urllib.parse import urlsplit

import pytest
from pypdf import PdfReader

from obesity_model import Scenario
from obesity_model._cli.main import main
from obesity_model._exports import brief as briefs
from obesity_model._exports.brief import look
from obesity_model._figures.comparison import decision_table, leaders
from obesity_model._figures.equity import equity
from obesity_model._figures.finding import headline, key_figures
from obesity_model._figures.health import outcome_name
from obesity_model._figures.table import as_estimate, written
from obesity_model._messages import ENGLISH, LANGUAGES, SPANISH
from obesity_model._scenario.link import from_pairs, query_pairs
from obesity_model._service.catalogue import interventions, title
from obesity_model._service.caveats import caveats
from obesity_model._service.chains import chains
from obesity_model._service.health import health_notes, unavailable
from tests.exports.take_away_samples import (
    CASES,
    CAUCA,
    COMPARISONS,
    LEVER,
    MARKUP,
    address,
    case,
    run_table,
)

pytestmark = pytest.mark.slow


@cache
def made(name, code):
    """The document, and the height that each page's content asked for."""
    say, runs, heights, draw = LANGUAGES[code], case(name), [], briefs._body

    def measuring(canvas, page):
        heights.append(look.height(page))
        draw(canvas, page)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(briefs, "_body", measuring)
        if name in COMPARISONS:
            content = briefs.comparison_brief(say, runs, address(runs[0]))
        else:
            content = briefs.brief(say, runs, address(runs))
    return PdfReader(io.BytesIO(content)), heights


def flat(text):
    return " ".join(look.printable(" ".join(text.split())).split())


@cache
def pages(name, code="en"):
    return [flat(page.extract_text()) for page in made(name, code)[0].pages]


def links(page):
    return [link.get_object()["/A"]["/URI"] for link in page["/Annots"]]


def assert_well_made(name, code, run):
    (document, heights), (front, back) = made(name, code), pages(name, code)
    assert [list(page.mediabox) for page in document.pages] == [[0, 0, 612, 792]] * 2
    assert max(heights) <= look.HEIGHT
    assert document.root_object["/Lang"] == code
    assert address(run) in links(document.pages[1])
    assert not re.search(r"\b(nan|inf|None)\b", front + back)
    say = LANGUAGES[code]
    whole = [*(caveat.text for caveat in caveats(run)), *health_notes(run)]
    for caveat in [*whole, unavailable(run) or "health.ihme_notice"]:
        assert flat(say(caveat)) in back
    assert (flat(say("brief.lacking", mark=look.LACKING)) in back) == (look.LACKING in front)


@pytest.mark.parametrize("code", LANGUAGES)
@pytest.mark.parametrize("name", CASES)
def test_it_says_what_the_page_says_on_two_pages_that_fit(name, code):
    say, run, (front, back) = LANGUAGES[code], case(name), pages(name, code)
    assert_well_made(name, code, run)
    said = [headline(say, run), equity(say, run).text]
    said += [text for figure in key_figures(say, run) for text in (figure.value, figure.interval)]
    for text in said:
        assert flat(text) in front
    for part in interventions(run.scenario):
        assert not part.entry or flat(title(say, part)) in back


@pytest.mark.parametrize("code", LANGUAGES)
@pytest.mark.parametrize("name", COMPARISONS)
def test_a_comparison_holds_the_whole_decision_table(name, code):
    say, runs, (front, _) = LANGUAGES[code], case(name), pages(name, code)
    assert_well_made(name, code, runs[0])
    assert flat(leaders(say, runs)) in front
    table, rest = decision_table(say, runs), front.replace(" ", "")
    for row in table.rows:
        cells = list(zip(table.columns, row, strict=True))
        # The start year is printed under the name, out of the columns' order.
        for column, cell in sorted(
            cells, key=lambda pair: (pair not in cells[:2], not str(pair[1]).isdigit())
        ):
            value = cell if column.kind == "text" else as_estimate(cell).value
            _, found, rest = rest.partition(flat(written(say, column.kind, value)).replace(" ", ""))
            assert found, (row[0], column.label)
    assert (flat(say("charts.favours_poorer")) in front) == bool(runs[0].pair)


def test_its_numbers_are_those_of_run(tmp_path, capsys):
    scenario, (front, _) = case("law").scenario, pages("law")
    rows = run_table(scenario, "prevalence", tmp_path, capsys)
    for row in rows.query("sex != 'all' and ages == '20-59' and year == 2040").itertuples():
        assert row.ses in ("all", "middle") or f" {100 * row.obese:.1f} " in front
    health = run_table(scenario, "health", tmp_path, capsys).query("sex == 'all' and ses == 'all'")
    totals = health.groupby("outcome")["averted"].sum()
    for outcome in ("diabetes", "ihd", "stroke", "deaths", "dalys"):
        assert f"{outcome_name(ENGLISH, outcome)} {ENGLISH.people(totals[outcome])} (" in front
    costs = health.query("outcome == 'cost'")
    saved = (costs["averted"] / 1.05 ** (costs["year"] - 2023)).sum()
    assert f"2024 pesos {ENGLISH.people(saved / 1e6)} (" in front


def test_a_policy_comes_with_its_chain_its_evidence_and_its_sources():
    run, (front, back) = case("drink_tax"), pages("drink_tax")
    (part,) = interventions(run.scenario)
    (chain,) = chains(ENGLISH, run, part)
    assert flat(chain.text) in front.replace(" ‡", "")
    assert "kcal a day less ‡" in front
    assert all(ENGLISH(part.entry.grade).lower() in page.lower() for page in (front, back))
    for step in chain.steps[1:]:
        assert flat(step.note) in back
        assert all(flat(source.citation) in back for source in step.sources)
    assert part.entry.source.url in links(made("drink_tax", "en")[0].pages[1])
    assert "Weakest evidence (illustrative" in pages("every_policy")[0]
    assert "Set by the user: Calories replaced by other food = 0." in pages("rural_men")[1]


def test_it_names_its_population_and_what_is_assumed_for_it():
    assert "Vaupés · Rural areas · Men · Ages: 20–59" in pages("rural_men")[0]
    assert "No rural sample" in pages("rural_men")[0]
    assert "Urban and rural · Ages: 5–17" in pages("school")[0]
    assert "Rural trend" not in pages("law")[0]
    assert ENGLISH("finding.published") in pages("published")[0]
    words = "DANE's projections", "ENSIN 2015", "2023", "migrates", "user's file"
    found = {name: [word for word in words if word in pages(name)[1]] for name in CASES}
    assert found["no_policy"] == ["DANE's projections", "ENSIN 2015", "2023"]
    assert found["published"] == ["2023", "migrates"]
    assert found["later_survey"] == ["DANE's projections", "ENSIN 2015", "user's file"]
    assert found["bare_survey"] == ["migrates", "user's file"]


def test_it_follows_the_chosen_indicator():
    run = case("no_policy")
    content = briefs.brief(ENGLISH, run, address(run), "overweight_or_obese")
    front = flat(PdfReader(io.BytesIO(content)).pages[0].extract_text())
    assert flat(headline(ENGLISH, run, "overweight_or_obese")) in front


def test_a_name_stays_text():
    assert '=1+1 <b>&"=</b> <img src="x"/> &amp; {year} Здоровье [?] [?] WWW' in pages("markup")[0]
    assert made("markup", "en")[0].metadata.title == f"{MARKUP} · Cauca"


def test_levers_that_do_not_fit_are_counted():
    back = pages("forty_levers")[1]
    left_out = int(re.search(r"not listed here: (\d+)", back)[1])
    assert back.count("55% coverage") + left_out == 40


def test_the_command_writes_spanish_with_a_link_that_restores_the_scenario(tmp_path):
    file, output = tmp_path / "scenario.json", tmp_path / "brief.pdf"
    file.write_text(json.dumps({"version": 1, "area": CAUCA, "name": MARKUP, "levers": [LEVER]}))
    flags = ["--base-url", "https://example.org/a", "--zone", "rural", "--ages", "60+"]
    assert main(["brief", str(file), "-o", str(output), *flags]) == 0
    front, back = PdfReader(output).pages
    assert SPANISH("brief.buys") in front.extract_text()
    link = urlsplit(links(back)[-1])
    *pairs, language = query_pairs(link.query)
    assert (link.netloc, link.path, language) == ("example.org", "/a/", ("lang", "es"))
    expected = Scenario.from_json(file.read_text()).replace(zone="rural", ages=(60, 110))
    assert from_pairs(pairs) == (expected, [])


@pytest.mark.parametrize(
    "flags", [["--area", "all"], ["--base-url", "example.org"], ["--base-url", "http://a.co/?b"]]
)
def test_the_command_refuses_bad_flags_in_one_line(flags, tmp_path, capsys):
    assert main(["brief", "-o", str(tmp_path / "brief.pdf"), *flags]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert flags[0].strip("-") in line
    assert not list(tmp_path.iterdir())
