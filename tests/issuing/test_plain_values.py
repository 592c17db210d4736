import pytest
from hypothesis import given
from hypothesis import strategies as st

from printsafe.issuing.plain_values import digest, gist

GROUPS = [
    ("0041", "41", "41.0", "41,00", "'0041", "+41"),
    ("1,250.50", "1250.5", "1.250,50", "1 250,5", "$1,250.50", "1250.50 €"),
    ("50%", "0.5", "50.00 %", ".5"),
    (
        "14/03/2020",
        "2020-03-14",
        "3/14/20",
        "14.03.2020",
        "14-Mar-20",
        "Saturday, March 14th, 2020",
        "2020-03-14 00:00",
    ),
    ("09:30", "9:30:00", "9:30 AM"),
    ("Zoë O'Neil", "ZOE\u0308  O’NEIL"),
    *((value,) for value in ("-41", "4.1", "410", "A41", "A041", "15/03/2020", "14/03/2021", "21:30", "Zoe O'Neil")),
]


@pytest.mark.parametrize("group", GROUPS, ids=lambda group: group[0])
def test_values_share_a_gist_if_they_say_the_same(group):
    assert len(set(map(gist, group))) == 1
    assert [other for other in GROUPS if gist(other[0]) == gist(group[0])] == [group]


def test_the_hashes_that_registers_hold_do_not_change():
    assert digest((str(number), group[-1]) for number, group in enumerate(GROUPS)) == "cc2eaddef7602c6047eef4c1da90a5bf"


@given(st.text("0123456789 ,./-:%$ampTMar²٣", max_size=20))
def test_any_text_has_a_gist(text):
    assert gist(text) == gist(f" {text.upper()} ")
