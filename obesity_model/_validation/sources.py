"""What was corrected in the paper's tables, and what could not be."""

import pandas as pd

from obesity_model._datasets.colombia import built_in
from obesity_model._datasets.colombia_source import shipped
from obesity_model._messages import Message


def errata_summary() -> pd.DataFrame:
    """For each table: how many `cells` it has, how many were `corrected`, and `why`."""
    corrected = shipped("colombia/errata")["file"].str.removesuffix(".csv").value_counts()
    rows = [
        (
            name,
            Message(f"validation.table_{name}"),
            shipped(f"colombia/{name}").select_dtypes("number").filter(regex="^(?!year)").size,
            count,
            Message(f"validation.errata_{name}"),
        )
        for name, count in corrected.items()
    ]
    return pd.DataFrame(rows, columns=["table", "label", "cells", "corrected", "why"])


def suspect_summary() -> pd.DataFrame:
    """For each kind of fault: the `blocks` that have it, in which `areas`, and what is done."""
    names = built_in().tree.names
    rows = [
        (
            kind,
            Message(f"validation.fault_{kind}"),
            len(faults),
            tuple(names[area] for area in faults["area"].unique()),
            Message(f"validation.handling_{kind}"),
        )
        for kind, faults in shipped("colombia/suspect").groupby("what")
    ]
    table = pd.DataFrame(rows, columns=["fault", "label", "blocks", "areas", "handling"])
    return table.sort_values("blocks", ascending=False, kind="stable", ignore_index=True)
