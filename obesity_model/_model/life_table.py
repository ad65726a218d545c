"""One year of a proportional multistate life table. docs/health.md gives the equations.

Each disease has its own table of healthy people and cases. What a policy changes in that table's
deaths and prevalence is added to the cohort's all-cause mortality and disability. A policy is
carried as its difference from the baseline, so that single precision keeps a small effect's
digits and an untouched cell's effect is exactly zero.

Figures are per person alive at the start of the baseline's year. The first axis of a disease's
figure is the disease; the others are any that the caller uses.
"""

from typing import NamedTuple

import numpy as np

from obesity_model._vocabulary import Floats

# Up to this rate, the Padé form is right to single precision.
_SMALL_RATE = 0.12


def probability(rate: Floats) -> Floats:
    """1 - exp(-rate). Small rates, which are nearly all, take the faster Padé form."""
    result = rate * (1 / 12)
    result += 0.5
    result *= rate
    result += 1
    np.divide(rate, result, out=result)
    if max(rate.max(initial=0), -rate.min(initial=0)) > _SMALL_RATE:
        large = np.abs(rate) > _SMALL_RATE
        result[large] = -np.expm1(-rate[large])
    return result


class Onset(NamedTuple):
    """The probabilities, for someone free of a disease, within one year."""

    falls_ill: Floats
    dies: Floats
    """Of falling ill and dying of it."""


class Fatality(NamedTuple):
    """The share of a year's new cases who die in it, as a line in the incidence.

    Unlike the closed form, this has no trouble where the two rates are equal.
    """

    level: Floats
    slope: Floats

    @classmethod
    def of(cls, case_fatality: Floats) -> "Fatality":
        """From the yearly rate of death among cases."""
        rate = np.maximum(case_fatality.astype(float), 1e-9)
        level = 1 + np.expm1(-rate) / rate
        slope = rate / 12 * np.exp(-rate / 2) * (1 + rate * rate / 40)
        return cls(level.astype(case_fatality.dtype), slope.astype(case_fatality.dtype))


def onset(incidence: Floats, fatality: Fatality) -> Onset:
    """From the yearly rate of new cases."""
    falls_ill = probability(incidence)
    return Onset(falls_ill, falls_ill * (fatality.level + fatality.slope * incidence))


def onset_prevented(
    baseline: Onset, incidence: Floats, incidence_fall: Floats, fatality: Fatality
) -> Onset:
    """The baseline's `onset` less that at a lower incidence."""
    falls_ill = probability(-incidence_fall)
    falls_ill *= baseline.falls_ill - 1
    dies = incidence - incidence_fall
    dies *= falls_ill
    dies += baseline.falls_ill * incidence_fall
    dies *= fatality.slope
    dies += falls_ill * fatality.level
    return Onset(falls_ill, dies)


class DiseaseYear(NamedTuple):
    """What happens in a disease's table in one year, or how much less of it under a policy."""

    new_cases: Floats
    deaths: Floats
    mid_year_prevalence: Floats
    end_prevalence: Floats


def disease_year(prevalence: Floats, risks: Onset, case_dies: Floats) -> DiseaseYear:
    """The baseline's year. `case_dies` is a case's probability of dying of the disease in it."""
    healthy = 1 - prevalence
    new_cases = healthy * risks.falls_ill
    deaths = healthy * risks.dies
    deaths += prevalence * case_dies
    cases = prevalence + new_cases
    cases -= deaths
    mid_year = prevalence + cases
    mid_year /= 2 - deaths
    cases /= 1 - deaths
    return DiseaseYear(new_cases, deaths, mid_year, cases)


def disease_averted(
    baseline: DiseaseYear,
    prevalence: Floats,
    prevalence_fall: Floats,
    risks: Onset,
    prevented: Onset,
    case_dies: Floats,
) -> DiseaseYear:
    """The baseline's year less the policy's, which starts it with a lower prevalence."""
    healthy = 1 - prevalence
    healthy += prevalence_fall
    new_cases = healthy * prevented.falls_ill
    new_cases -= prevalence_fall * risks.falls_ill
    deaths = case_dies - risks.dies
    deaths *= prevalence_fall
    healthy *= prevented.dies
    deaths += healthy
    cases = prevalence_fall + new_cases
    cases -= deaths
    survivors = deaths - baseline.deaths
    survivors += 1
    mid_year = baseline.mid_year_prevalence * deaths
    mid_year += cases
    mid_year += prevalence_fall
    cases += baseline.end_prevalence * deaths
    cases /= survivors
    survivors += 1
    mid_year /= survivors
    return DiseaseYear(new_cases, deaths, mid_year, cases)


class CohortGain(NamedTuple):
    """What a cohort gains in one year, all causes of death and disability considered."""

    deaths: Floats
    """Fewer deaths. It turns negative when those whose deaths were put off come to die."""
    life_years: Floats
    healthy_years: Floats
    policy_years: Floats
    """All the years that the cohort lives under the policy."""
    end_extra: Floats
    """The policy's survivors over the baseline's, less 1."""


def cohort_gain(
    extra: Floats,
    baseline: DiseaseYear,
    averted: DiseaseYear,
    survival: Floats,
    disability: Floats,
    disability_weights: Floats,
) -> CohortGain:
    """`extra` is `end_extra` of the year before; `survival` and `disability` are for all causes."""
    end_extra = extra
    for gain in averted.deaths / (1 - baseline.deaths):
        end_extra = end_extra + gain * (1 + end_extra)
    more_survivors = survival * end_extra
    life_years = (extra + more_survivors) / 2
    policy_years = life_years + (1 + survival) / 2
    healthy_years = (disability_weights * averted.mid_year_prevalence).sum(axis=0)
    healthy_years *= policy_years
    healthy_years += life_years * (1 - disability)
    return CohortGain(more_survivors - extra, life_years, healthy_years, policy_years, end_extra)
