from obesity_model._datasets.assumptions import assumptions
from obesity_model._messages import LANGUAGES
from tests.support import ROOT


def table():
    """The table of docs/methods.md. Run this file with `python -m` to print it afresh."""
    rows = [
        f"| {entry.name['en']} | {entry.value:g} {entry.unit['en']} "
        f"| {entry.range[0]:g} to {entry.range[1]:g} | {entry.source['en']} |"
        for entry in assumptions().values()
    ]
    return "\n".join(
        ["| Assumption | Value | Plausible range | Source |", "|---|---|---|---|", *rows]
    )


def test_each_assumption_is_within_its_range_and_in_both_languages():
    for key, entry in assumptions().items():
        assert entry.range[0] <= entry.value <= entry.range[1], key
        assert set(entry.name) == set(entry.unit) == set(entry.source) == set(LANGUAGES), key


def test_the_manual_lists_the_assumptions_that_the_code_reads():
    assert table() in (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")


if __name__ == "__main__":
    print(table())
