"""What every study returns."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from obesity_model._messages import Message
from obesity_model._vocabulary import SIDES, Floats


@dataclass(frozen=True)
class StudyResult:
    """One run of a companion model."""

    tables: Mapping[str, pd.DataFrame]
    """Tidy tables by name, the main one first. They may be cached: do not change them."""
    notes: tuple[Message, ...]
    """What a reader must know about this run."""


def by_scenario(keys: Mapping[str, Iterable[object]], **measures: Floats) -> pd.DataFrame:
    """Arrays whose axes are the scenario (baseline, policy) and then `keys`, as one table."""
    axes = {"scenario": SIDES, **keys}
    index = pd.MultiIndex.from_product([list(axis) for axis in axes.values()], names=list(axes))
    columns = {name: values.ravel() for name, values in measures.items()}
    return pd.DataFrame(columns, index=index).reset_index()


def differences(table: pd.DataFrame, keys: list[str], measures: Sequence[str]) -> pd.DataFrame:
    """A `by_scenario` table with one row per measure, and the baseline beside the policy."""
    long = table.melt(["scenario", *keys], list(measures), "measure")
    baseline, policy = (rows for _, rows in long.groupby("scenario"))
    wide = baseline[[*keys, "measure"]].assign(
        baseline=baseline["value"], policy=policy["value"].to_numpy()
    )
    wide["difference"] = wide["policy"] - wide["baseline"]
    wide["relative_change"] = wide["difference"] / wide["baseline"].where(wide["baseline"] > 0)
    return wide.reset_index(drop=True)
