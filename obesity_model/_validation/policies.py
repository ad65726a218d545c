"""The policy chains and the life table beside figures that others published or worked out."""

from collections.abc import Iterator

from obesity_model._messages import Message
from obesity_model._service.health_checks import check_figures
from obesity_model._validation.comparison import Comparison, verdict


def check_comparisons() -> Iterator[Comparison]:
    """Only the published cohort has a right answer, which is its figure to the last digit."""
    for figure in check_figures():
        for number, theirs in enumerate(figure.reference, 1):
            item = figure.label
            if len(figure.reference) > 1:
                item = Message("validation.calculation", item=item, number=number)
            is_same = round(figure.ours, figure.digits) == theirs
            status = verdict(is_same) if figure.name.startswith("cohort") else "reported"
            yield item, theirs, figure.ours, status
