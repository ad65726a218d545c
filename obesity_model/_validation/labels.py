"""Names that several comparisons use."""

from obesity_model._messages import Message

METHODS = ("calibrated", "published")


def measure_label(measure: str) -> Message:
    """A BMI category, or overweight and obesity together."""
    return Message(f"common.category_{measure}")


def predictor_label(predictor: str) -> Message:
    """A method, or something simpler that it is compared with."""
    return Message(f"validation.by_{predictor}")


def group_label(sex: str, ses: str) -> Message:
    """Such as "Women, lower SES"."""
    return Message(
        "validation.group", sex=Message(f"common.sex_{sex}"), ses=Message(f"common.ses_{ses}")
    )


def zone_label(zone: str) -> Message:
    """Urban, rural, or both together."""
    return Message(f"validation.zone_{zone}")
