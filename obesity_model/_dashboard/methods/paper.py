"""The published method beside the paper that it rebuilds."""

from dash.development.base_component import Component

from obesity_model._dashboard.components import fold, table_view, text
from obesity_model._dashboard.methods.parts import Context, card, figures_card, topic
from obesity_model._figures.evidence.paper import (
    figures_table,
    findings_table,
    paper_chart,
    with_verdicts,
)
from obesity_model._figures.evidence.plots import size
from obesity_model._validation import paper
from obesity_model._validation.report import section_note, section_title
from obesity_model._vocabulary import CATEGORIES, RATES


def beside_paper(context: Context) -> list[Component]:
    """What reproduces, what does not, and every comparison folded away."""
    say, first_year = context.say, paper.FIRST_YEAR
    figures, findings = paper.paper_table(), paper.paper_findings()
    are_rates = figures["measure"].isin(RATES)
    shares, rates = figures[~are_rates], figures[are_rates]
    missed, differing = (table[table["status"] == "failed"] for table in (shares, findings))
    lead = say(
        "methods.paper_lead",
        shares=say("methods.out_of", some=len(shares) - len(missed), count=len(shares)),
        rates=say("methods.out_of", some=(rates["status"] == "passed").sum(), count=len(rates)),
        findings=say("methods.out_of", some=len(findings) - len(differing), count=len(findings)),
        largest=size(say, shares["gap"].abs().max()),
    )
    whole = {
        "shares": with_verdicts(say, figures_table(say, shares), shares["status"]),
        "rates": with_verdicts(say, figures_table(say, rates), rates["status"]),
        "findings": with_verdicts(
            say, findings_table(say, findings, first_year), findings["status"]
        ),
    }
    titles = {name: say(f"methods.every_{name}") for name in whole}
    return [
        topic(say("methods.paper_heading"), lead),
        context.charts(*(paper_chart(say, figures, measure) for measure in CATEGORIES[1:])),
        topic(say("methods.not_reproduced")),
        figures_card(
            say,
            say(section_title("paper_table")),
            figures_table(say, missed),
            text("small", say(section_note("paper_table"))),
        ),
        figures_card(
            say,
            say(section_title("paper_findings")),
            findings_table(say, differing, first_year),
            text("small", say(section_note("paper_findings")), " ", say("methods.copied")),
        ),
        card(
            say("methods.in_full"),
            *(
                fold(titles[name], table_view(table, say, titles[name]), name=name)
                for name, table in whole.items()
            ),
        ),
    ]
