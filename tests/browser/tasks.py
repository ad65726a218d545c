"""The main path through the page, which the hosting tests walk too."""

import io
import xml.etree.ElementTree as ElementTree

import pandas as pd
import pytest

from obesity_model import run

LEVER = {"rate": "overweight_to_obese", "change": "scale", "value": 0.65}


def adult_obesity(scenario, side):
    rows = run({"version": 1, **scenario}, intervals=False).prevalence
    return rows.query("scenario == @side and sex == 'all' and ses == 'all' and ages == '20-59'")[
        "obese"
    ]


def walk_main_path(user):
    """Pick an area, add a lever, see the numbers change, download each format, reload the link."""
    say = user.say
    baseline, policy = say("common.baseline"), say("common.policy")
    national = user.open().plotted("prevalence")[baseline]

    user.choose("common.area", "Nariño", typed="narino")
    assert user.plotted("prevalence")[baseline] != national
    user.click("page.add_lever")
    first = user.plotted("prevalence")[policy]
    user.enter("page.amount_scale", "-35")
    shown = user.plotted("prevalence")
    assert shown[policy][-1] < first[-1] < shown[baseline][-1]
    start = 2040 - len(shown[policy]) + 1
    expected = adult_obesity({"area": "52", "levers": [{**LEVER, "start": start}]}, "policy")
    assert shown[policy] == pytest.approx(100 * expected.to_numpy()[start - 2005 :], abs=1e-4)

    chart = user.page.locator("#chart-prevalence")
    files = {
        own: user.download(chart.get_by_text(own, exact=True)) for own in ("PNG", "SVG", "CSV")
    }
    assert all(name.endswith(f"narino.{own.lower()}") for own, (name, _) in files.items())
    assert files["PNG"][1].startswith(b"\x89PNG")
    words = " ".join(ElementTree.fromstring(files["SVG"][1]).itertext())
    for part in ("Nariño", "ENSIN", say("common.rate_overweight_to_obese"), say.percent(-0.35, 0)):
        assert part in words
    table = pd.read_csv(io.BytesIO(files["CSV"][1]))
    in_file = table.loc[table[say("charts.series")] == policy, say("common.category_obese")]
    assert in_file.tolist() == pytest.approx(expected.tolist(), abs=1e-10)

    assert f"lever=overweight_to_obese,scale,0.65,start:{start}" in user.page.url
    user.page.reload()
    assert user.ready().plotted("prevalence") == shown
