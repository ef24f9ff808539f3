import pytest

from runtime import solve


@pytest.fixture
def asked(monkeypatch):
    """The mode of each plan that a study has solved in this process."""
    modes = []

    def noting(scenario, names, **options):
        modes.extend(names)
        return solve(scenario, names, **options)

    monkeypatch.setattr("runtime.studies.jobs.solve", noting)
    return modes
