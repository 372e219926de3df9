import pytest

from chanassign import InputError, Radio
from chanassign.bands import with_band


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
