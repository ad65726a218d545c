"""Wealth quartiles straddle the three SES groups, so each is shared out among them."""

import pandas as pd

from obesity_model._datasets.colombia_source import shipped
from obesity_model._datasets.uploads.words import QUARTILES
from obesity_model._messages import Message
from obesity_model._vocabulary import SES_GROUPS


def split_quartiles(
    rows: pd.DataFrame, notes: list[Message], *, is_colombian: bool
) -> pd.DataFrame:
    """A quartile's row becomes one for each group that it reaches, with its `portion` there.

    An added wave is split as the built-in ENSIN 2015 is. Any other is split by rank, so that the
    groups hold 40, 20 and 40% of people, as they do from quintiles.
    """
    is_quartile = rows["ses"].isin(QUARTILES)
    if not is_quartile.any():
        return rows.assign(portion=1.0)
    mappings = shipped("ensin2015/ses_mapping")
    wanted = mappings["mapping"] == ("recommended" if is_colombian else "nominal_quartiles")
    portions = mappings[wanted].set_index("wealth_quartile")[list(SES_GROUPS)]
    second, third = (round(100 * portions["lower"][2]), round(100 * portions["middle"][3]))
    notes.append(Message("uploads.assumed_quartiles", second=second, third=third))
    pieces = [rows[~is_quartile].assign(portion=1.0)]
    for rank, label in enumerate(QUARTILES, 1):
        for group in SES_GROUPS:
            if portion := portions[group][rank]:
                pieces.append(rows[rows["ses"] == label].assign(ses=group, portion=portion))
    return pd.concat(pieces)
