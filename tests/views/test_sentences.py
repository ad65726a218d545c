"""Each generated sentence is checked against its numbers, which are worked out here afresh."""

import random
import re

import numpy as np
import pytest

from obesity_model import Lever, Policy, Scenario
from obesity_model._datasets.colombia import built_in
from obesity_model._figures.amounts import money
from obesity_model._figures.bars import bars
from obesity_model._figures.equity import equity
from obesity_model._figures.finding import headline, key_figures
from obesity_model._figures.focus import told_in
from obesity_model._figures.keys import count_text
from obesity_model._figures.marks import marks
from obesity_model._figures.outlook import crossing
from obesity_model._figures.value import value_figures
from obesity_model._figures.wording import scenario_name, who
from obesity_model._messages import ENGLISH, SPANISH
from obesity_model._service.catalogue import added
from obesity_model._service.health import health, unavailable
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import RATES, SES_GROUPS

SWEPT = 300
CONDITIONS = {
    "obese": "obesity",
    "overweight": "overweight",
    "overweight_or_obese": "excess weight",
}
ZONES = {"all": "urban and rural", "urban": "urban areas", "rural": "rural areas"}
GROUPS = {"lower": "the poorer", "middle": "the middle", "higher": "the richer"}
SEXES = {"people": "all", "women": "female", "girls": "female", "men": "male", "boys": "male"}
SIZES = {
    "drink_tax": (0, 0.01, 0.2, 0.5),
    "food_tax": (0.05, 0.2),
    "warning_labels": (16.4,),
    "energy": (-40, -1, 25),
    "school_programme": (0.07,),
    "bmi": (0.001, 0.5),
}
TAX = Policy(kind="drink_tax", size=0.2, start=2027)
EVERYONE = {"zone": "all", "ages": (20, 110)}


def central(**fields):
    return Projection(Scenario(**fields), intervals=False)


def number(text):
    return float(text.replace(",", "").replace("−", "-").replace(" million", "e6"))


def random_scenario(pick):
    def target():
        return {
            "start": pick([2017, 2027, 2027, 2029]),
            "ses": pick([None, None, None, ["lower"], ["higher"]]),
            "sex": pick(["all", "all", "all", "female"]),
            "end": pick([None, None, None, 2030]),
        }

    def lever():
        change, value = pick([("scale", 0), ("scale", 0.8), ("scale", 1.5), ("add", 0.02)])
        return Lever(rate=pick(RATES), change=change, value=value, **target())

    kinds = {pick(list(SIZES)) for _ in range(pick([0, 1, 1, 2]))}
    is_published = pick(range(10)) == 0
    return Scenario(
        area=pick(built_in().tree.leaves),
        method="published" if is_published else "calibrated",
        sex=pick(["all", "all", "female", "male"]),
        ses_pair=pick([("lower", "higher"), ("higher", "lower"), ("lower", "middle")]),
        zone="urban" if is_published else pick(list(ZONES)),
        ages=(20, 59)
        if is_published
        else pick([(20, 110), (20, 59), (5, 17), (0, 110), (60, 110)]),
        end_year=pick([2026, 2028, 2035]),
        policies=[Policy(kind=kind, size=pick(SIZES[kind]), **target()) for kind in sorted(kinds)],
        levers=[lever() for _ in range(pick([0, 0, 1]))],
    )


def last(counts, figure, category, sex, ses="all"):
    return float(getattr(counts, figure)(category, sex, ses)[-1, 0, 0])


def check_headline(run, category, said):
    before, after = run.chosen.baseline.central, run.chosen.policy.central
    assert run.tree.names[run.area] in said
    assert CONDITIONS[category] in said
    assert ZONES[run.zone] in said
    assert str(run.scenario.end_year) in said
    assert "all ages" in said if run.ages == (0, 110) else f"ages {run.ages[0]}" in said
    cases = last(before, "cases", category, run.sex)
    if not run.scenario.intervenes:
        assert number(re.search(r"(?:trend,|is) ([\d,.]+( million)?) ", said)[1]) == pytest.approx(
            cases, rel=0.005, abs=0.5
        )
        shares = re.findall(r"([\d.]+)%", said)
        assert number(shares[0]) == round(100 * last(before, "share", category, run.sex), 1)
        assert len(set(shares)) == len(shares)
        return "baseline"
    averted = cases - last(after, "cases", category, run.sex)
    claim = re.search(r"would mean ([\d,.]+(?: million)?) (fewer|more) ", said)
    if claim is None:
        assert abs(averted) < (1.5 if "barely" in said else 1e-3)
        return "no effect"
    assert (claim[2] == "fewer") == (averted > 0)
    assert number(claim[1]) == pytest.approx(abs(averted), rel=0.005, abs=0.5)
    return claim[2]


def check_key_figures(chosen, run, category, figures):
    by_name = {figure.name: figure for figure in figures}
    assert len(by_name) == len(figures) >= 3 - (run.pair is None)
    before, after = run.chosen.baseline.central, run.chosen.policy.central
    if effect := by_name.get("effect"):
        changes = [
            last(after, "share", name, run.sex) - last(before, "share", name, run.sex)
            for name in (category, "obese")
        ]
        assert effect.tone != "good" or (changes[0] < 0 and changes[1] < 1e-5)
        assert effect.tone == "harm" or min(changes) < 1e-5
        shares = re.findall(r"([\d.]+)%", effect.detail)
        assert len(set(shares)) == len(shares)
        assert len(shares) <= 1 or (number(shares[0]) < number(shares[1])) == (changes[0] < 0)
    if effect and not unavailable(chosen):
        for name in ("diabetes", "deaths"):
            total, figure = health(chosen).total(name, run.sex).value, by_name[name]
            sign = -1 if figure.label.startswith("Extra") else 1
            assert sign * number(figure.value.replace("under 1", "0.5")) == pytest.approx(
                total, rel=0.005, abs=0.5
            )
            assert (figure.tone == "good") == (total >= 0.5)
    if run.pair:
        sex = "female" if re.search("(?i)women|girls", by_name["ratio"].label) else run.sex
        shares = [round(100 * last(after, "share", category, sex, ses), 1) for ses in run.pair]
        assert list(map(number, re.findall(r"([\d.]+)%", by_name["ratio"].value))) == shares


def check_equity(run, category, verdict):
    if run.pair is None:
        assert verdict.text == ""
        return "no pair"
    poorer, richer = sorted(run.pair, key=SES_GROUPS.index)
    before, after = run.chosen.baseline.central, run.chosen.policy.central
    if not run.scenario.intervenes:
        today = before.in_year(run.index(run.this_year))
        clauses = re.findall(
            r"(more|less|as much|no gap) [^(]*?(\w+) \(([\d.]+)% vs ([\d.]+)%", verdict.text
        )
        assert clauses
        for amount, people, *said in clauses:
            shares = [
                last(today, "share", category, SEXES[people], ses) for ses in (poorer, richer)
            ]
            first, second = map(number, said)
            assert [first, second] == [round(100 * share, 1) for share in shares]
            holds = {
                "more": first > second,
                "less": first < second,
                "as much": abs(first - second) < 2,
            }
            assert holds[amount.replace("no gap", "as much")]
        assert verdict.tone == ""
        return "levels"
    judged = "obese" if category == "obese" else "overweight_or_obese"
    falls = [
        last(before, "share", judged, run.sex, ses) - last(after, "share", judged, run.sex, ses)
        for ses in (poorer, richer)
    ]
    moves = re.findall(r"(falls|rises) ([\d.]+) points|does not change", verdict.text)
    assert moves or max(map(abs, falls)) < 1e-5
    for (way, size), fall in zip(moves, falls, strict=False):
        said = number(size or "0") * (-1 if way == "rises" else 1)
        assert said == pytest.approx(100 * fall, rel=0.05, abs=0.005)
    lag = falls[1] - falls[0]
    assert verdict.tone == "" or lag > 0
    assert verdict.tone == "warning" or lag <= max(1e-5, 0.2 * max(map(abs, falls)))
    if verdict.text.startswith("Better for"):
        assert verdict.text.startswith(f"Better for {GROUPS[richer if lag > 0 else poorer]}")
        assert max(falls) > 0
    if verdict.text.startswith("Worse for"):
        assert verdict.text.startswith(f"Worse for {GROUPS[poorer if lag > 0 else richer]}")
    return verdict.tone or "no warning"


def check_crossing(run):
    ratio = run.chosen.policy.central.ratio(run.sex, run.pair)[:, 0, 0]
    said = crossing(ENGLISH, run, ratio)
    if claim := re.search(r"higher in (the \w+) group (throughout|from (\d+))", said):
        first = run.index(int(claim[3] or 0))
        sign = 1 if claim[1] == GROUPS[run.pair[0]] else -1
        assert (sign * (ratio[first:] - 1) > 0).all()
        assert first == 0 or sign * (ratio[first - 1] - 1) < 0.005
    else:
        assert not abs(ratio[-1] - 1) >= 0.005


@pytest.mark.slow
def test_a_seeded_sweep_of_scenarios_says_only_what_its_numbers_do():
    pick, seen = random.Random(12).choice, set()
    for _ in range(SWEPT):
        chosen, category = (
            Projection(random_scenario(pick), intervals=False),
            pick(list(CONDITIONS)),
        )
        run = told_in(chosen)
        seen.add(check_headline(run, category, headline(ENGLISH, chosen, category)))
        seen.add(check_equity(run, category, equity(ENGLISH, chosen, category)))
        check_key_figures(chosen, run, category, key_figures(ENGLISH, chosen, category))
        if run.pair:
            check_crossing(run)
        figures = key_figures(SPANISH, chosen, category)
        spanish = [headline(SPANISH, chosen, category), equity(SPANISH, chosen, category).text]
        spanish += [f"{figure.label} {figure.value} {figure.detail}" for figure in figures]
        assert not re.search(r"\bnan\b|\binf\b|[{}]| de el | a el ", " ".join(spanish))
    assert seen >= {"baseline", "no effect", "fewer", "more", "levels", "warning", "no warning"}


def test_the_headline_names_the_policy_place_zone_and_ages():
    run = central(area="05", policies=[TAX], **EVERYONE)
    assert re.fullmatch(
        r"A drink tax of 20% would mean [\d,]+ fewer adults with obesity in Antioquia in 2040 "
        r"\(ages 20\+, urban and rural\)\.",
        headline(ENGLISH, run),
    )
    assert "sobrepeso" in headline(SPANISH, run, "overweight")
    assert "drink tax" not in headline(ENGLISH, run, year=2027)
    assert re.search(
        r"habría \d+,\d millones de adultos con", headline(SPANISH, central(**EVERYONE))
    )
    assert "in the Central region" in headline(ENGLISH, central(area="central"))
    assert who(SPANISH, central(zone="rural", sex="female", ages=(5, 17))) == (
        "las niñas de 5 a 17 años en zona rural"
    )


def test_a_policy_for_children_is_told_in_children_unless_it_has_company():
    school = added(Scenario(area="05", **EVERYONE), "school_programme", 2027)
    assert "fewer children with obesity" in headline(ENGLISH, Projection(school, intervals=False))
    assert "(ages 5–17," in headline(ENGLISH, Projection(school, intervals=False))
    both = Projection(added(school, "drink_tax", 2027), intervals=False)
    assert "fewer adults" in headline(ENGLISH, both)


@pytest.mark.parametrize(
    ("name", "size", "against", "way"),
    [("drink_tax", 0.4, "no tax", "more"), ("law_2277", 0.1, "no such law", "fewer")],
)
def test_doubling_or_halving_a_tax_is_also_set_against_leaving_it(name, size, against, way):
    changed, kept = (
        Projection(added(Scenario(area="05"), name, 2030, rate), intervals=False)
        for rate in (size, 0.2)
    )
    assert f"against {against})" in headline(ENGLISH, changed)
    cases = [last(run.chosen.policy.central, "cases", "obese", "all") for run in (changed, kept)]
    difference = ENGLISH.people(abs(cases[0] - cases[1]))
    assert key_figures(ENGLISH, changed)[0].detail == f"{difference} {way} than at 20%"
    assert "instead of" in key_figures(ENGLISH, kept)[0].detail


@pytest.mark.slow
def test_a_repeal_is_told_against_keeping_the_law():
    repealed, kept = (
        Projection(added(Scenario(area="05"), "law_2277", 2030, rate)) for rate in (0, 0.2)
    )
    cases = [last(run.chosen.policy.central, "cases", "obese", "all") for run in (repealed, kept)]
    extra = ENGLISH.people(cases[0] - cases[1])
    assert f"in 2030 would mean {extra} more adults" in headline(ENGLISH, repealed)
    assert "never having had it" in equity(ENGLISH, repealed).text
    figures = {figure.name: figure for figure in key_figures(ENGLISH, repealed)}
    assert figures["effect"].value == extra
    for name in ("diabetes", "deaths"):
        lost = health(kept).total(name).value - health(repealed).total(name).value
        assert figures[name].value == ENGLISH.people(lost)
    for name in ("effect", "diabetes", "deaths"):
        low, high = map(number, re.findall(r"\d[\d,]*", figures[name].interval)[1:])
        assert 0 < low < number(figures[name].value) < high
        assert figures[name].tone == "harm"
    assert "fewer adults" in headline(ENGLISH, repealed, year=2029)


@pytest.mark.parametrize(
    ("name", "size", "is_drawn"), [("law_2277", 0, False), ("drink_tax", 0.01, True)]
)
def test_a_small_effect_has_a_bar_unless_it_is_written_as_zero(name, size, is_drawn):
    run = Projection(added(Scenario(area="05"), name, 2027, size), intervals=False)
    figure = bars(ENGLISH, run, 2040).figure
    [strip] = [trace for trace in figure["data"] if trace.get("name") == ENGLISH("overview.effect")]
    length = np.abs(strip["y"]).max() / np.ptp(figure["layout"]["yaxis2"]["range"])
    assert length > 0.15 if is_drawn else length < 0.01


@pytest.mark.slow
def test_a_cost_per_daly_without_an_interval_says_why():
    offsetting = [TAX, Policy(kind="energy", size=-4, start=2027)]
    run = Projection(Scenario(area="97", end_year=2032, policies=offsetting, cost_per_year=1e9))
    assert value_figures(ENGLISH, run)[-1].interval == "No interval: it may gain no health"
    sure = Projection(run.scenario.replace(policies=[TAX]))
    assert "COP" in value_figures(ENGLISH, sure)[-1].interval


def test_a_flat_ratio_crosses_nothing():
    run = central(area="05")
    flat = 1 + 1e-9 * np.sin(run.years)
    assert crossing(ENGLISH, run, flat).endswith("the two groups are level throughout.")


@pytest.mark.slow
def test_doubt_is_told_only_when_an_interval_has_both_signs():
    offsetting = [TAX, Policy(kind="energy", size=-5, start=2027)]
    doubtful = Projection(Scenario(area="97", end_year=2032, policies=offsetting))
    assert headline(ENGLISH, doubtful).endswith("It could go either way.")
    assert "−" in key_figures(ENGLISH, doubtful)[0].interval
    sure = Projection(Scenario(area="97", end_year=2032, policies=[TAX]))
    assert headline(ENGLISH, sure) == headline(ENGLISH, sure.of(sure.scenario, intervals=False))
    borrowed = equity(ENGLISH, Projection(Scenario(area="97", end_year=2032))).text
    assert "perhaps more obesity among poorer" in borrowed or "perhaps less" in borrowed
    assert all(figure.interval for figure in key_figures(ENGLISH, sure))


def test_marks_and_explanations_fit_the_population():
    def said(**fields):
        run = central(**fields)
        texts = [mark.text for mark in marks(ENGLISH, run)]
        return " ".join([*texts, *(figure.explanation for figure in key_figures(ENGLISH, run))])

    urban = said(area="05")
    assert "not the estrato" in urban
    assert not re.search("Rural|65|z-score", urban)
    assert re.search("Rural adults .* aged 65", said(area="05", **EVERYONE))
    assert "keeps obesity for over 3" in said(area="05", ages=(0, 4))
    assert "over 3" not in said(area="05", ages=(5, 17))
    assert "lower SES is compared with middle" in said(area="27")
    assert "No survey measured these people" in said(area="97", zone="rural")
    assert "respondents" not in said(area="05", method="published")


def test_health_figures_name_their_ages_when_the_page_is_about_others():
    def labels(**fields):
        return [figure.label for figure in key_figures(ENGLISH, central(area="05", **fields))]

    assert labels(policies=[TAX], **EVERYONE)[-1] == "Deaths averted by 2040"
    assert labels(policies=[TAX])[-1] == "Deaths averted by 2040 (20+)"
    assert labels(ages=(5, 17))[-1].endswith("(20+)")


def test_a_name_that_the_page_chose_follows_the_language():
    tax = Scenario(policies=[TAX])
    saved = tax.replace(name=scenario_name(SPANISH, tax))
    assert scenario_name(ENGLISH, saved) == "Sugary-drink tax (20%)"
    assert scenario_name(ENGLISH, tax.replace(name="Mi plan")) == "Mi plan"
    released = added(Scenario(name="Experimento: ambos a la vez"), "experiment_both", 2027)
    assert "1%" in scenario_name(ENGLISH, released)


@pytest.mark.parametrize(
    ("pesos", "english", "spanish"),
    [
        (1.234e12, "COP 1.23 trillion", "$1,23 billones"),
        (999.7e6, "COP 1 billion", "$1 mil millones"),
        (-23.67e6, "−COP 23.7 million", "−$23,7 millones"),
        (45_678, "COP 45,700", "$45.700"),
    ],
)
def test_a_billion_is_not_a_billon(pesos, english, spanish):
    written = [money(say, pesos).replace("\u00a0", " ") for say in (ENGLISH, SPANISH)]
    assert written == [english, spanish]


@pytest.mark.slow
def test_a_tiny_effect_is_not_written_as_zero():
    school = Policy(kind="school_programme", start=2027)
    projection = Projection(Scenario(area="97", policies=[school], **EVERYONE))
    cards = {card.name: card for card in key_figures(SPANISH, projection, year=2040)}
    high = health(projection).total("diabetes").high
    assert 0 < number(cards["diabetes"].interval.split(" a ")[1].replace(",", ".")) < 2 * high
    assert re.fullmatch(r"Cardiopatía y ACV: 0,\d+ menos", cards["diabetes"].detail)
    for card in key_figures(SPANISH, projection, year=2040):
        assert not card.interval.endswith("0 a 0")
    assert count_text(ENGLISH, 0.7) == "under 1"
    # The first pupils are not yet 20.
    *_, diabetes, deaths = key_figures(ENGLISH, projection, year=2029)
    for line in (diabetes.interval, diabetes.detail, deaths.interval, deaths.detail):
        assert line.endswith(": no change")


@pytest.mark.parametrize(("rate", "words"), [(0.05, "Discounted savings"), (0, "Care saved")])
def test_savings_say_when_they_are_discounted(rate, words):
    projection = central(area="97", policies=[TAX], discount_rate=rate, **EVERYONE)
    assert key_figures(ENGLISH, projection)[-1].detail.startswith(words)
