import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from chanassign import InputError, Radio
from chanassign.bands import regdb, with_band
from tests.support import damaged, saved

RULES = """\
wmmrule ETSI:
\tvo_c: cw_min=3, cw_max=7, aifsn=2, cot=2

# Invented.
country XA: DFS-ETSI
\t(2400 - 2483.5 @ 40), (100 mW)
\t(5150 - 5250 @ 80), (200 mW), NO-OUTDOOR, AUTO-BW, wmmrule=ETSI
\t(5250 - 5350 @ 80), (20), DFS, AUTO-BW
\t(5470 - 5725 @ 40), (500 mW), DFS
\t(5725 - 5875 @ 80), (14), NO-IR
"""


def numbers(channels, control=None):
    return [channel.number for channel in with_band(Radio(), channels, control).band]


@pytest.mark.parametrize(
    ("channels", "expected"),
    [
        ("36,40,44,149-165", [36, 40, 44, 149, 153, 157, 161, 165]),
        ([40, 36], [36, 40]),
        ("us-5ghz-no-dfs", [36, 40, 44, 48, 149, 153, 157, 161, 165]),
        ("us-5ghz", [*range(36, 65, 4), *range(100, 145, 4), *range(149, 166, 4)]),
        ("us-5ghz:149-157", [149, 153, 157]),
        ("us-6ghz", [*range(1, 234, 4)]),
        ("de-5ghz", [*range(36, 65, 4), *range(100, 141, 4), *range(149, 174, 4)]),
        ("de-5ghz-outdoor", [*range(100, 141, 4), *range(149, 174, 4)]),
        ("de-6ghz", [*range(1, 94, 4)]),
    ],
)
def test_channels_by_name_or_number(channels, expected):
    assert numbers(channels) == expected


def test_frequencies_and_limits():
    five, six = (with_band(Radio(), name, None).band for name in ("us-5ghz", "us-6ghz"))
    assert (five[4].frequency_mhz, five[4].max_eirp_dbm, five[4].dfs) == (5260, 30, True)
    limits = {each.number: (each.max_tx_power_dbm, each.max_eirp_dbm) for each in five}
    assert [limits[n] for n in (36, 100, 149)] == [(30, 53), (24, 30), (30, None)]
    assert (six[0].frequency_mhz, six[0].max_eirp_dbm) == (5955, 12)


def test_the_control_channel_carries_no_data():
    assert numbers("36-48", control=40) == [36, 44, 48]
    radio = with_band(Radio(control_channel=40), "36-48", None)
    assert [channel.number for channel in radio.band] == [36, 44, 48]


@pytest.mark.parametrize(
    ("channels", "control", "message"),
    [
        ("us-5gz", None, "Did you mean 'us-5ghz'"),
        ("37", None, "no 20 MHz channel 37"),
        ("48-36", None, "not a list of channels"),
        ("36", 40, "must be one of"),
        ("36", 36, "none is left"),
    ],
)
def test_bad_channels(channels, control, message):
    with pytest.raises(InputError, match=message):
        numbers(channels, control)


def band(name, width_mhz=20, control=None, rules=None):
    radio = with_band(Radio(width_mhz=width_mhz), name, control, rules and saved("db.txt", rules))
    return {channel.number: channel for channel in radio.band}


@pytest.mark.parametrize(
    ("name", "width_mhz", "expected"),
    [
        ("us-5ghz", 40, [38, 46, 54, 62, 102, 110, 118, 126, 134, 142, 151, 159]),
        ("us-5ghz", 80, [42, 58, 106, 122, 138, 155]),
        ("us-5ghz", 160, [50, 114]),
        ("36-44,149-153", 40, [38, 151]),
        ("38,46", 40, [38, 46]),
        ("de-6ghz", 160, [15, 47, 79]),
        ("us-2.4ghz", 20, [1, 6, 11]),
        ("es-2.4ghz", 20, [1, 5, 9, 13]),
    ],
)
def test_a_wide_channel_needs_all_its_parts(name, width_mhz, expected):
    assert list(band(name, width_mhz)) == expected


def test_a_wide_channel_takes_the_strictest_rules_and_yields_to_the_control_channel():
    wide = band("xa-5ghz", 160, rules=RULES)
    assert [(n, c.max_eirp_dbm, c.dfs, c.indoor) for n, c in wide.items()] == [(50, 20, True, True)]
    assert list(band("xa-5ghz-outdoor", 40, 104, RULES)) == [54, 62, 110, 118, 126, 134]
    assert list(band("xa-5ghz", 80, rules=RULES)) == [42, 58]  # Above those, 40 MHz is the most.


@pytest.mark.parametrize(
    ("name", "width_mhz", "rules", "message"),
    [
        ("zz-5ghz", 20, None, "unknown country 'zz'"),
        ("uk-5ghz", 20, None, "is gb"),
        ("xa-6ghz", 20, RULES, "allows none in that band"),
        ("xa-5ghz-outdoor-no-dfs", 20, RULES, "subject to DFS"),
        ("xa-2.4ghz", 80, RULES, "at most 40 MHz"),
        ("xa-5ghz", 20, RULES.replace("(20)", "(20"), "db.txt: line 8"),
        ("xa-5ghz", 20, RULES[:-3], "line 10: the flag NO- is cut short"),
        ("xa-5ghz", 20, "\n" * 100_001 + RULES, "limit of 100,000 lines"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_a_band_that_cannot_be_names_the_cause(name, width_mhz, rules, message):
    with pytest.raises(InputError, match=message):
        band(name, width_mhz, rules=rules)


def test_every_country_has_a_band_or_a_reason():
    countries, found = regdb.shipped()[0], 0
    for name in (f"{code}-{each}ghz" for code in countries for each in ("2.4", "5", "6")):
        try:
            found += bool(band(name))
        except InputError as error:
            assert f"{name} has no channels: " in str(error)  # noqa: PT017
    assert len(countries) > 170
    assert found > 2 * len(countries)


def test_the_shipped_rules_are_those_of_the_database(third_party_data):
    theirs = regdb.read(third_party_data / "radio" / "regdb.txt")
    within = {
        code: [rule for rule in rules if rule.high_mhz > 2400 and rule.low_mhz < 7125]
        for code, rules in theirs.items()
    }
    assert within == regdb.shipped()[0]


@given(st.data())
def test_damaged_rules_are_read_or_refused(data):
    with contextlib.suppress(InputError):
        assert band("xa-5ghz", rules=data.draw(damaged(RULES.encode())) or b" ")


def test_a_band_is_listed_with_its_limits(cli):
    lines = cli("list", "es-5ghz-outdoor", "--radio-type", "802.11ac:width_mhz=40").out.split("\n")
    assert lines[3].split() == "118 DFS, weather radar 5590 40 27 27 -".split()
