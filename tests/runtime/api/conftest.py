import pandas as pd
import pytest
import yaml

import vertiplan
from tests.helpers import TOWN
from tests.runtime.studies.support import LINE


@pytest.fixture
def town_mapping():
    """The town's spec, with a DataFrame for each of its files."""
    spec = yaml.safe_load(TOWN.read_text())
    tables = {name: TOWN.with_name(file) for name, file in spec["data"].items()}
    return spec | {"data": {name: pd.read_csv(path) for name, path in tables.items()}}


@pytest.fixture(scope="session")
def line():
    """A scenario that no file stands behind."""
    spec = yaml.safe_load(LINE.read_text())
    spec["data"] = {
        name: pd.DataFrame(rows) if isinstance(rows, list) else rows for name, rows in spec["data"].items()
    }
    return vertiplan.load(spec)


@pytest.fixture(scope="session")
def solved(line):
    return vertiplan.solve(line, jobs=1)
