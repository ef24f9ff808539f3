import random

import pytest

from dsl import InputError
from runtime.studies.grid import grid_points
from runtime.studies.store import folder_name


def values(*vary):
    return [tuple(choice.value for choice in point) for point in grid_points(vary)]


def test_the_last_key_moves_fastest():
    assert values("a=1,2", "b=x,y") == [(1, "x"), (1, "y"), (2, "x"), (2, "y")]


def test_values_are_a_yaml_list_without_its_brackets():
    assert values("a=[4,8],[16],15 km,null") == [([4, 8],), ([16],), ("15 km",), (None,)]


def test_keys_joined_by_commas_move_together():
    assert values("a,b=[1,10],[2,20]", "c=0") == [(1, 10, 0), (2, 20, 0)]


def test_a_value_given_twice_is_one_point():
    assert values("a=1,2,1") == [(1,), (2,)]


@pytest.mark.parametrize(
    ("vary", "complaint"),
    [
        (["pooling"], "KEY=A,B,C"),
        (["pooling="], "KEY=A,B,C"),
        (["=1"], "KEY=A,B,C"),
        (["a=1", "a=2"], "varied twice"),
        (["a,b=[1,2],[3]"], r"\[3\] is not a list of 2"),
        ([f"{key}=0,1,2,3,4,5,6,7,8,9" for key in "abcde"], "100,000 points"),
    ],
)
def test_a_bad_grid_is_refused_with_the_way_out(vary, complaint):
    with pytest.raises(InputError, match=complaint):
        grid_points(vary)


@pytest.mark.parametrize("seed", range(40))
def test_any_label_gives_one_safe_folder_of_its_own(seed):
    dice = random.Random(seed)
    label = "".join(dice.choices('aZ09_=.,+%- /\\:*?"<>|\0\nßİ深\udcff', k=dice.randint(1, 8)))
    labels = {label, label.upper(), f"../{label}", f"{label}/", label * 80}
    names = {folder_name(one).lower() for one in labels}
    assert len(names) == len(labels)
    assert all(0 < len(name) < 80 and not set(name) & set('/\\:*?"<>|') and name[0] != "." for name in names)
