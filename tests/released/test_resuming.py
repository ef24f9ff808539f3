"""A study's folder that version 0.1.0 wrote is taken up, and nothing in it is solved again."""

import shutil

from runtime.studies.engine import Work, solve_cases
from runtime.studies.sensitivity import design_sensitivity
from tests.released.support import SAVED
from tests.runtime.studies.support import LINE


def test_plans_followers_and_hub_counts_are_reused(tmp_path):
    folder = shutil.copytree(SAVED / "resumed", tmp_path / "out")
    design = design_sensitivity(LINE, ["pooling"], [1.0], ["modes.direct.same_pairs_as=hubs"])
    answers, work = solve_cases(design.cases, 1, None, folder, None, print)

    assert work == Work(solves=0, reused=6, interrupted=False)
    assert design.record(answers).base["hubs"].fewest_hubs == 2
