"""Tables as reports print them."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from tests.uploads.made_up import account, assert_reads_as, load, text_of
from tests.uploads.samples import assert_same, refusal

GROUPS = pd.DataFrame(
    product([2004, 2009], ["male", "female"], ["20-29", "30-39"]),
    columns=["year", "sex", "age_group"],
)
THIN, OVERWEIGHT, OBESE = 2.5, 30.5 + GROUPS.index, 10.5 + GROUPS.index / 2
NORMAL, EXCESS = 100 - THIN - OVERWEIGHT - OBESE, OVERWEIGHT + OBESE
CLEAN = GROUPS.assign(overweight=OVERWEIGHT, obese=OBESE, n=400)


def printed(**columns):
    return GROUPS.assign(**columns)


def with_interval(shares, form):
    half = 196 * np.sqrt(shares / 100 * (1 - shares / 100) / 400)
    return [form.format(p, p - gap, p + gap) for p, gap in zip(shares, half, strict=True)]


def long(category, value, n=400, **shares):
    return printed(n=n, **shares).melt([*GROUPS, "n"], var_name=category, value_name=value)


@pytest.mark.parametrize(
    "rows",
    [
        printed(**{"Exceso de peso": EXCESS, "Obesidad": OBESE, "n": 400}),
        printed(**{"Overweight or obese (%)": EXCESS, "overweight": OVERWEIGHT, "n": 400}),
        printed(**{"Overweight (BMI ≥ 25)": EXCESS, "Obesity (BMI ≥ 30)": OBESE, "n": 400}),
        printed(
            **{"Sobrepeso (IMC 25-29,9)": OVERWEIGHT, "Prevalencia de obesidad": OBESE, "n": 400}
        ),
        printed(underweight=THIN, normal=NORMAL, overweight=EXCESS, obese=OBESE, n=400),
        printed(
            **{"<18.5": THIN, "18.5-24.9": NORMAL, "25-29.9": OVERWEIGHT, "30+": OBESE, "n": 400}
        ),
        printed(**{"IMC ≥ 25": EXCESS, "IMC ≥ 30": OBESE, "n": 400, "Total": 100}),
        printed(normal=NORMAL, overweight=EXCESS, obese=OBESE, n=400),
        printed(not_overweight=THIN + NORMAL, overweight=EXCESS, obese=OBESE, n=400),
        printed(delgadez=THIN, normal=NORMAL, sobrepeso=OVERWEIGHT, obesidad=OBESE, n=400),
        printed(thin=4 * THIN, normal=4 * NORMAL, overweight=4 * OVERWEIGHT, obese=4 * OBESE),
        printed(thin=4 * THIN, normal=4 * NORMAL, overweight=4 * EXCESS, obese=4 * OBESE, n=400),
        printed(overweight=OVERWEIGHT, obesidad_I=OBESE - 3, obesidad_II=2, obesidad_III=1, n=400),
        CLEAN.assign(obese=with_interval(OBESE, "{} ({:.1f}–{:.1f})")),
        CLEAN.assign(obese=with_interval(OBESE, "{}* [{:.1f}; {:.1f}]")),
        CLEAN.assign(obese=with_interval(OBESE, "{} (95% CI {:.1f} to {:.1f})")),
        CLEAN.assign(obese=[f"{share} ± 1.2" for share in OBESE]),
        long("category", "percent", overweight=OVERWEIGHT, obese=OBESE),
        long("Indicador", "Valor", **{"Exceso de peso": EXCESS, "Obesidad": OBESE, "Anemia": 9}),
        long(
            "bmi_class",
            "count",
            normal=4 * (NORMAL + THIN),
            overweight=4 * OVERWEIGHT,
            obese=4 * OBESE,
        ),
        long("category", "%", overweight=OVERWEIGHT, obese=OBESE).assign(n=lambda r: 4 * r["%"]),
        CLEAN.replace({"20-29": "[20,30)", "30-39": "(29, 39]"}),
        CLEAN.replace({"20-29": "20 to <30", "30-39": "2. 30-39"}),
    ],
    ids=lambda rows: ",".join(list(rows)[3:]) + str(rows.iloc[0, -2])[:12],
)
@pytest.mark.slow
def test_a_printed_table_reads_as_the_clean_one(rows):
    assert_reads_as(rows, CLEAN)


def test_intervals_stand_in_for_a_sample_size():
    form = "{} ({:.2f}-{:.2f})"
    upload = load(
        printed(overweight=with_interval(OVERWEIGHT, form), obese=with_interval(OBESE, form))
    )
    assert upload.surveys["n"].to_numpy() == pytest.approx(400, rel=0.01)


def test_overweight_that_may_include_obesity_is_pointed_out_and_can_be_mapped():
    rows = CLEAN.assign(overweight=EXCESS + 15)
    assert "implausible without obesity" in account(load(rows))
    upload = load(rows, columns={"excess": "overweight"})
    assert_same(upload.dataset, load(CLEAN.assign(overweight=OVERWEIGHT + 15)).dataset)


def test_a_withheld_share_leaves_its_row_out():
    assert load(CLEAN.assign(obese=["*", *OBESE[1:]])).rows_used == len(CLEAN) - 1


def test_contradictions_are_refused():
    assert "cannot be lower" in refusal(text_of(printed(excess=OBESE, obese=EXCESS, n=400)))
    rows = long("category", "percent", overweight=OVERWEIGHT, obese=OBESE)
    assert "An earlier row gives this category" in refusal(text_of(rows.drop(columns="sex")))
    assert "no rows for “overweight”" in refusal(text_of(rows[rows["category"] == "obese"]))


def test_a_tables_quartiles_and_municipalities_are_pooled():
    rows = pd.DataFrame(product([5001, 5088], [1, 2, 3, 4]), columns=["municipio", "cuartil"])
    rows = rows.assign(
        year=2022, age_group="20-59", overweight=0.3, obese=rows["cuartil"] / 10, n=50
    )
    groups = load(rows).surveys.set_index("ses").loc[["lower", "middle", "higher"]]
    assert set(groups["area"]) == {"05"}
    assert groups["n"].tolist() == pytest.approx([125, 95, 180])
    assert groups["obese"].tolist() == pytest.approx([15 / 125, 21 / 95, 64 / 180])
