"""The methods beside what was measured, and beside the paper."""

from dash.development.base_component import Component

from obesity_model._dashboard.components import fold, notice, table_view, text
from obesity_model._dashboard.methods.parts import (
    Context,
    badge,
    card,
    figures_card,
    prose_card,
    topic,
)
from obesity_model._datasets.colombia import built_in
from obesity_model._figures.evidence import measured
from obesity_model._figures.evidence.paper import (
    figures_table,
    findings_table,
    paper_chart,
    with_verdicts,
)
from obesity_model._figures.evidence.plots import size
from obesity_model._validation import observed, paper
from obesity_model._validation.labels import METHODS
from obesity_model._validation.report import section_note, section_title
from obesity_model._validation.slow import slow_sections, stored_evidence
from obesity_model._vocabulary import CATEGORIES, RATES


def beside_measurements(context: Context) -> list[Component]:
    say, test = context.say, context.back_test()
    return [
        topic(
            say(section_title("back_test")),
            say("methods.back_test_lead", **measured.back_test_words(say, test)),
        ),
        notice(say(section_note("back_test"))),
        context.charts(*measured.back_test_charts(say, test)),
        *_surveys(context),
        *_departments(context),
        *_head_counts(context),
    ]


def _surveys(context: Context) -> list[Component]:
    say, surveys = context.say, observed.beside_surveys()
    within = {
        own: int(((surveys[own] - surveys["survey"]).abs() <= surveys["margin"]).sum())
        for own in METHODS
    }
    return [
        topic(say("methods.surveys"), say("methods.surveys_lead", count=len(surveys), **within)),
        context.charts(*(measured.survey_chart(say, surveys, own) for own in CATEGORIES[1:])),
    ]


def _departments(context: Context) -> list[Component]:
    say, evidence = context.say, stored_evidence()
    hidden, synthetic = (
        topic(say(section_title(own)), say(section_note(own)))
        for own in ("cross_validation", "recovery")
    )
    if evidence is None:
        return [hidden, synthetic, notice(say("validation.stale"), tone="warning")]
    rows = [
        [say(item), say.number(ours, 1), badge(say, status)]
        for item, _, ours, status in slow_sections(evidence)["recovery"]
    ]
    heads = [say("methods.check"), say("methods.figure"), say("methods.result")]
    return [
        hidden,
        context.charts(measured.cross_validation_chart(say, evidence["cross_validation"])),
        synthetic,
        prose_card(say("methods.recovered"), heads, rows),
    ]


def _head_counts(context: Context) -> list[Component]:
    say, counts = context.say, observed.head_counts()
    gaps = {own: say.percent((counts[own] / counts["under_60"] - 1).abs().max()) for own in METHODS}
    return [
        topic(say(section_title("head_counts")), say(section_note("head_counts"))),
        figures_card(
            say,
            say("methods.people"),
            measured.head_count_table(say, counts),
            text("", say("methods.people_gaps", **gaps)),
        ),
    ]


def beside_paper(context: Context) -> list[Component]:
    say, first_year = context.say, built_in().waves[0]
    figures, findings = paper.paper_table(), paper.paper_findings()
    are_rates = figures["measure"].isin(RATES)
    shares, rates = figures[~are_rates], figures[are_rates]
    missed, differing = (own[own["status"] == "failed"] for own in (shares, findings))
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
        context.charts(*(paper_chart(say, figures, own) for own in CATEGORIES[1:])),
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
