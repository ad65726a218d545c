"""What would a tax on sugary drinks prevent in each department?

Run `python examples/tax_sweep.py`, then open tax_sweep.html.
"""

import plotly.express as px
from pandas import concat

from obesity_model import Policy, Scenario, run

YEAR = 2040
ALL_ADULTS = f"year == {YEAR} and sex == 'all' and ses == 'all' and ages == '20+'"


def effect_by_department(tax):
    """The change in adult obesity with a tax, where 0.2 means 20% of the price."""
    policy = Policy(kind="drink_tax", size=tax, start=2027)
    scenario = Scenario(area="all", zone="all", ages=(20, 110), end_year=YEAR, policies=[policy])
    results = run(scenario, intervals=False)
    departments = results.areas.query("level == 'department'")
    return departments.merge(results.effects.query(ALL_ADULTS), on="area").assign(tax=f"{tax:.0%}")


def sweep(taxes=(0.1, 0.2, 0.3)):
    """A dot for each department and tax."""
    table = concat(map(effect_by_department, taxes))
    table["prevented"] = -100_000 * table["obese_change"]
    return px.scatter(
        table.sort_values("prevented"),
        x="prevented",
        y="name",
        color="tax",
        hover_data={"cases_prevented": ":,.0f"},
        labels={"prevented": "Fewer people with obesity per 100,000 adults", "name": ""},
        title=f"A sugary-drink tax from 2027: its effect in {YEAR}",
        subtitle="Central estimates, urban and rural, ages 20 and over",
        template="plotly_white",
        height=800,
    )


if __name__ == "__main__":
    figure = sweep()
    figure.write_html("tax_sweep.html")
