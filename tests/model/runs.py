def centrals(outcome):
    """The central counts of the baseline and of the policy."""
    return outcome.baseline.central, outcome.policy.central
