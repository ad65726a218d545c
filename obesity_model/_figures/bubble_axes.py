"""The bubbles' two axes, and what marks the sides of a ratio of 1."""

import math
from typing import Any

import numpy as np

from obesity_model._figures import chart as draw
from obesity_model._messages import Language
from obesity_model._service.outcome import Pair
from obesity_model._vocabulary import SES_GROUPS, Floats


def gdp_axis(gdp: Floats, title: str) -> dict[str, Any]:
    """Logarithmic, around all the values."""
    low, high = np.log10([np.nanmin(gdp), np.nanmax(gdp)]).tolist()
    powers = range(math.floor(low) - 1, math.ceil(high) + 1)
    steps = (1, 2, 5) if high - low > 0.8 else (1, 1.5, 2, 3, 4, 5, 7)
    return draw.base_axis(
        type="log",
        range=[low - 0.06, high + 0.09],
        tickvals=[step * 10.0**power for power in powers for step in steps],
        tickformat=",~f",
        title={"text": title, "font": {"size": 12}, "standoff": 4},
    )


def ratio_range(baselines: list[Floats], shown: list[float]) -> list[float]:
    """Around the baselines and 1, so that a slider moves it only by pushing a bubble off it."""
    ratios = np.concatenate([*baselines, [1]])
    low, high = float(np.nanmin(ratios)), float(np.nanmax(ratios))
    # The captions need a line each, and a bubble needs its radius.
    size = max(high - low, 0.2)
    low, high = round(low - 0.15 * size, 2), round(high + 0.17 * size, 2)
    return (
        [low, high] if all(low < ratio < high for ratio in shown) else draw.span([shown], low, high)
    )


def sides_of_one(say: Language, pair: Pair, limits: list[float]) -> dict[str, Any]:
    """Layout that washes and names each side of 1 after the group with more obesity there."""
    washes, captions = [], []
    for ses, is_above in zip(pair, (True, False), strict=True):
        colour, is_poorer = draw.SES_COLOURS[ses], ses == min(pair, key=SES_GROUPS.index)
        wash = {"type": "rect", "y1": limits[is_above], "fillcolor": draw.tinted(colour, 0.045)}
        washes.append(draw.rule(1, width=0) | wash)
        words = say("overview.more_in_poorer" if is_poorer else "overview.more_in_richer")
        captions.append(
            draw.caption(
                f"{'↑' if is_above else '↓'} {words}",
                font={"size": 12.5, "weight": 600, "color": colour},
                xref="paper",
                yref="paper",
                x=0,
                y=int(is_above),
                xanchor="left",
                yanchor="top" if is_above else "bottom",
            )
        )
    return {"shapes": [*washes, draw.rule(1)], "annotations": captions}
