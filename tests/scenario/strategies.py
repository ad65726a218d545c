"""Any valid scenario."""

from hypothesis import strategies as st

from obesity_model import InputError, Scenario
from obesity_model._scenario.kinds import kinds
from obesity_model._scenario.schema import VALUE_RANGES
from obesity_model._vocabulary import RATES, SES_GROUPS

texts = st.text(st.characters(exclude_categories=["Cc", "Cs", "Cn"]), max_size=20)
codes = texts.filter(bool)
years = st.integers(1950, 2050)
sexes = st.sampled_from(["all", "male", "female"])
zones = st.sampled_from(["urban", "rural", "all"])
ages = st.lists(st.integers(0, 110), min_size=2, max_size=2).map(sorted)


@st.composite
def targets(draw):
    start, end = sorted([draw(years), draw(years)])
    optional = {
        "ages": ages,
        "sex": sexes,
        "ses": st.lists(st.sampled_from(SES_GROUPS), min_size=1, unique=True),
        "areas": st.lists(codes, min_size=1, max_size=3),
        "zone": zones,
        "phase_in": st.integers(1, 50),
        "end": st.just(end),
        "coverage": st.floats(0, 1),
        "preset": codes,
    }
    return {"start": start, **draw(st.fixed_dictionaries({}, optional=optional))}


@st.composite
def levers(draw):
    change = draw(st.sampled_from(list(VALUE_RANGES)))
    rate, value = draw(st.sampled_from(RATES)), draw(st.floats(*VALUE_RANGES[change]))
    return {"rate": rate, "change": change, "value": value, **draw(targets())}


@st.composite
def policies(draw):
    name, kind = draw(st.sampled_from(list(kinds().items())))
    values = {key: st.floats(*setting.limits) for key, setting in kind.settings.items()}
    settings = draw(st.fixed_dictionaries({}, optional=values))
    size = draw(st.floats(*kind.limits))
    return {"kind": name, "size": size, "settings": settings, **draw(targets())}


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
            "zone": zones,
            "ages": ages,
            "policies": st.lists(policies(), max_size=3),
            "discount_rate": st.floats(0, 0.2),
            "cost_per_year": st.floats(0, 1e16),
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
