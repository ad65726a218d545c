"""A scenario on a survey file, as the command line and Python run it."""

from obesity_model._datasets.uploads import Upload, answers_to
from obesity_model._messages import Message
from obesity_model._scenario.schema import Scenario
from obesity_model._service.projection import Projection
from obesity_model._vocabulary import LAST_YEAR


def on_survey(
    scenario: Scenario, upload: Upload, *, intervals: bool
) -> tuple[Projection, list[Message]]:
    """With remarks on how the file was read, and on where it differs from what was expected."""
    dataset, remarks = upload.dataset, [*upload.assumptions, *upload.left_out]
    if scenario.data and not answers_to(dataset, scenario.data):
        remarks.append(Message("data.other_file"))
    usual_end, last_survey = Scenario().end_year, dataset.waves[-1]
    if scenario.end_year == usual_end < last_survey:
        scenario = scenario.replace(end_year=LAST_YEAR)
        remarks.append(
            Message("data.later_end", survey=last_survey, end=LAST_YEAR, usual=usual_end)
        )
    return Projection(scenario, dataset, intervals=intervals), remarks
