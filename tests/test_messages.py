"""Errors carry their argument, and flags their codes."""

import copy
import pickle

import numpy as np
import pytest

import propagation as pr
from propagation._flags import add_flag, no_flags, without_codes
from propagation.cli._spelling import as_option

CALM, GAP = pr.Flag("calm", "it is calm; or nearly"), pr.Flag("gap", "a gap")


@pytest.mark.parametrize(
    ("argument", "python", "option"),
    [
        (pr.Argument("wind_height", of="Site"), "Site(wind_height=...)", "--wind-height"),
        (pr.Argument("decimal", "comma"), "decimal='comma'", "--decimal comma"),
        (pr.Argument("columns", "H", key="cn2"), "columns={'cn2': 'H'}", "--column cn2=H"),
        (pr.Argument("effects", False), "effects=False", "--no-effects"),
    ],
)
def test_each_front_end_spells_the_remedy(argument, python, option):
    error = pr.InputError("give ", argument).within("a.csv")
    assert str(error) == f"a.csv: give {python}"
    assert error.spelled(lambda part: as_option(part, {})) == f"a.csv: give {option}"


def test_an_error_names_its_argument_even_from_another_process():
    with pytest.raises(pr.InputError) as refusal:
        pr.profiles.Constant([1e-14, -1.0])
    returned = pickle.loads(pickle.dumps(refusal.value))
    assert returned.argument == "cn2" and str(returned).startswith("cn2[1]: ")


def test_joined_flags_keep_every_code():
    flags = no_flags(3)
    add_flag(flags, np.array([True, True, False]), CALM)
    add_flag(flags, np.array([False, True, False]), GAP)
    for kept in (flags, pickle.loads(pickle.dumps(flags)), copy.deepcopy(flags)):
        assert kept.tolist() == ["it is calm; or nearly", "it is calm; or nearly; a gap", ""]
        assert pr.has_flag(kept, "gap").tolist() == [False, True, False]
        assert kept[1].reasons == (CALM, GAP)
    assert without_codes(flags, "calm").tolist() == ["", "a gap", ""]


def test_a_single_flag_and_plain_text_can_be_tested():
    assert pr.has_flag(CALM, "calm") and not pr.has_flag(CALM, "gap")
    assert pr.has_flag(["calm", ""], "calm").tolist() == [False, False]
