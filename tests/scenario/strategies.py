"""Any valid scenario."""

from hypothesis import strategies as st

from obesity_model import InputError, Scenario
from obesity_model._scenario.schema import VALUE_RANGES
from obesity_model._vocabulary import RATES, SES_GROUPS

texts = st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn"]), max_size=20)
codes = texts.filter(bool)
years = st.integers(1950, 2050)
sexes = st.sampled_from(["all", "male", "female"])


@st.composite
def levers(draw):
    change, (start, end) = (
        draw(st.sampled_from(list(VALUE_RANGES))),
        sorted([draw(years), draw(years)]),
    )
    required = {"rate": st.sampled_from(RATES), "value": st.floats(*VALUE_RANGES[change])}
    optional = {
        "ages": st.lists(st.integers(0, 110), min_size=2, max_size=2).map(sorted),
        "sex": sexes,
        "ses": st.lists(st.sampled_from(SES_GROUPS), min_size=1, unique=True),
        "areas": st.lists(codes, min_size=1, max_size=3),
        "phase_in": st.integers(1, 50),
        "end": st.just(end),
        "coverage": st.floats(0, 1),
        "preset": codes,
    }
    return {
        "change": change,
        "start": start,
        **draw(st.fixed_dictionaries(required, optional=optional)),
    }


def _valid(fields):
    try:
        return Scenario(**fields)
    except InputError:
        return None


scenarios = (
    st.fixed_dictionaries(
        {"levers": st.lists(levers(), max_size=4)},
        optional={
            "name": texts,
            "area": codes,
            "method": st.sampled_from(["calibrated", "published"]),
            "sex": sexes,
            "ses_pair": st.permutations(SES_GROUPS).map(lambda groups: groups[:2]),
            "end_year": years,
            "trend": st.sampled_from(["recent", "surveys", "fading"]),
            "mortality_by_bmi": st.booleans(),
            "cost_per_person": st.floats(0, 1e12),
            "data": codes,
        },
    )
    .map(_valid)
    .filter(bool)
)
