"""Names that several comparisons use."""

from obesity_model._messages import Message

METHODS = ("calibrated", "published")


def measure_label(measure: str) -> Message:
    return Message(f"common.category_{measure}")


def predictor_label(predictor: str) -> Message:
    """A method, or something simpler that it is compared with."""
    return Message(f"validation.by_{predictor}")


def group_label(sex: str, ses: str) -> Message:
    return Message(
        "validation.group", sex=Message(f"common.sex_{sex}"), ses=Message(f"common.ses_{ses}")
    )
