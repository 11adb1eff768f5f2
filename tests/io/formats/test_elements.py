"""Files of made-up element sets, as people save them."""

import pytest

import propagation as pr
from tests.optics.orbits.made_up import ECCENTRIC, POLAR, STATIONARY, elements

PLAIN = "{}\n{}\n".format(*POLAR)
SEVERAL = "\n".join(["0 MADE UP 1   ", *POLAR, "", "MADE UP 2", *ECCENTRIC, *STATIONARY])


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.rstrip(),
        PLAIN * 2,
        "\ufeffMADE UP\r\n" + PLAIN.replace("\n", "  \r\n\r\n"),
        "# saved today\n1 2U CUBE\n  " + PLAIN,
        PLAIN.replace(" ", "\N{NO-BREAK SPACE}"),
        PLAIN.encode("utf-16"),
    ],
)
def test_one_set_is_read(saved, content):
    assert pr.io.read_elements(saved(content, "a.tle")) == POLAR


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("made up 1", POLAR),
        ("MADE UP 2 (99002)", ECCENTRIC),
        (99002, ECCENTRIC),
        ("99003", STATIONARY),
    ],
)
def test_a_name_or_a_number_chooses(saved, name, lines):
    assert pr.io.read_elements(saved(SEVERAL, "a.tle"), name=name) == lines


@pytest.mark.parametrize(
    ("content", "name", "words"),
    [
        (SEVERAL, None, r"several satellites, MADE UP 1 \(99001\), MADE UP 2 \(99002\), 99003;"),
        (SEVERAL, "up 2", r"no satellite 'up 2'; choose from MADE UP 2 \(99002\)$"),
        (PLAIN, "other", "choose from 99001"),
        ("\n".join(line for n in range(25) for line in elements(99000 + n)), None, "and 15 more"),
        (PLAIN + "\n".join(elements(node=121)), "99001", "2 element sets for 99001"),
        ("MADE UP\n" + POLAR[0], None, "line 2: an element set needs"),
        ("\n".join(POLAR[::-1]), None, "line 1: an element set needs"),
        ("MADE UP\n" + PLAIN.replace("97.6", "97.5"), None, r"a.tle, from line 2: .*checksum"),
        (PLAIN.replace("  ", " "), None, "every space"),
        ("height,cn2\n1,1e-14\n", None, "no two-line element set"),
    ],
)
def test_doubt_and_damage_are_refused(saved, content, name, words):
    with pytest.raises(pr.InputError, match=words):
        pr.io.read_elements(saved(content, "a.tle"), name=name)
