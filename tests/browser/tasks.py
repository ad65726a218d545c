"""The main path through the page, which the hosting tests walk too."""

import io
import xml.etree.ElementTree as ElementTree

import pandas as pd
import pytest

from obesity_model import run

RATE = "overweight_to_obese"


def expected_bars(scenario, side="policy"):
    """Obesity in the end year, in percent, from the public API and in the order of the bars."""
    low, high = scenario.ages
    band = f"{low}+" if high == 110 else f"{low}-{high}"
    rows = run(scenario, intervals=False).prevalence
    rows = rows[(rows["scenario"] == side) & (rows["year"] == scenario.end_year)]
    shares = rows[rows["ages"] == band].set_index(["sex", "ses"])["obese"]
    return [100 * shares[sex, ses] for sex in ("female", "male") for ses in ("lower", "higher")]


def bars_with_policy(user):
    """The same four figures, as they are drawn."""
    return user.plotted("bars")[user.say("overview.name_policy", year=user.scenario.end_year)]


def walk_main_path(user):
    """Pick an area, move a rate, see the numbers change, download each format, reload the link."""
    say = user.say
    national = user.open().plotted("bars")["2040"]
    assert (user.scenario.zone, user.scenario.ages) == ("all", (20, 110))

    user.choose("common.area", "Nariño", typed="narino")
    assert user.plotted("bars")["2040"] != national
    user.enter(f"panel.rate_{RATE}", "-35")
    [lever] = user.scenario.levers
    assert (user.scenario.area, lever.rate, lever.change, lever.value) == (
        "52",
        RATE,
        "scale",
        0.65,
    )
    shown, expected = bars_with_policy(user), expected_bars(user.scenario)
    assert shown == pytest.approx(expected, abs=1e-3)

    chart = user.page.locator("#chart-bars")
    files = {
        kind: user.download(chart.get_by_text(kind, exact=True)) for kind in ("PNG", "SVG", "CSV")
    }
    assert all(name.endswith(f"narino.{kind.lower()}") for kind, (name, _) in files.items())
    assert files["CSV"][0].startswith(say("common.category_obese").lower())
    assert files["PNG"][1].startswith(b"\x89PNG")
    words = " ".join(ElementTree.fromstring(files["SVG"][1]).itertext())
    for part in ("Nariño", "ENSIN", say(f"common.rate_{RATE}"), say.percent(-0.35, 0)):
        assert part in words
    separator = {"es": ";", "en": ","}[say.code]
    table = pd.read_csv(io.BytesIO(files["CSV"][1]), sep=separator, decimal=say.decimal_mark)
    in_file = table[f"{say('overview.name_policy', year=2040)} (%)"]
    assert in_file.tolist() == pytest.approx(expected, abs=0.006)

    user.page.reload()
    assert bars_with_policy(user.ready()) == shown
