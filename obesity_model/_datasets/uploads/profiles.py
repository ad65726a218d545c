"""The layouts of well-known surveys, from data/survey_layouts/profiles.toml."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

from obesity_model._resources import DATA
from obesity_model._vocabulary import fold


@dataclass(frozen=True)
class SurveyProfile:
    """One survey's headers and codes. The README beside the data file explains each field."""

    name: str
    signature: list[str]
    columns: dict[str, list[str]]
    needs: int = 2
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    sex: str = ""
    person_key: str = ""
    oldest_age_is_open: bool = False
    is_colombian: bool = False

    def columns_in(self, headers: Sequence[str]) -> dict[str, list[str]]:
        """The header for each field that has one. No header serves two fields."""
        free = {fold(header): header for header in reversed(headers)}
        found = {}
        for name, spellings in self.columns.items():
            if present := [key for key in map(fold, spellings) if key in free]:
                found[name] = [free.pop(present[0])]
        return found

    def codes_of(self, header: str) -> dict[str, str]:
        """What the codes under this header stand for."""
        return next((codes for name, codes in self.codes.items() if fold(name) == fold(header)), {})


@cache
def profiles() -> tuple[SurveyProfile, ...]:
    """In the order in which they are tried."""
    text = (DATA / "survey_layouts/profiles.toml").read_text(encoding="utf-8")
    return tuple(SurveyProfile(**entry) for entry in tomllib.loads(text)["profile"])


@cache
def profile_headers() -> dict[str, str]:
    """The field of every header that a profile names, by the header in lower case."""
    return {
        header.lower(): name
        for profile in profiles()
        for name, headers in profile.columns.items()
        for header in headers
    }


def profile_of(headers: Sequence[str]) -> SurveyProfile | None:
    """The first profile whose signature these headers show."""
    present = set(map(fold, headers))
    for profile in profiles():
        if len(present.intersection(map(fold, profile.signature))) >= profile.needs:
            return profile
    return None
