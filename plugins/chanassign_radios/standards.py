"""Which bands each 802.11 standard is for."""

from chanassign import InputError, Radio
from chanassign.toolkit import notify
from chanassign_radios.rates import standard_rates

_BANDS_GHZ: dict[str, list[float]] = {
    "802.11a": [5],
    "802.11n": [2.4, 5],
    "802.11ac": [5],
    "802.11ax": [2.4, 5, 6],
}
_EDGES_MHZ = {2.4: (2400, 2500), 6: (5925, 7125)}  # Every standard has 5 GHz.


def check_standard(radio: Radio, frequency_mhz: float, strict: bool) -> None:
    """Check that the radio's standard exists at this frequency, and issue a notice if not.

    With `strict`, a radio that has exactly the standard's rates raises `InputError` instead.
    """
    band = next((b for b, (low, high) in _EDGES_MHZ.items() if low < frequency_mhz < high), 5)
    if band in _BANDS_GHZ.get(radio.standard or "", [band]):
        return
    fault = f"{radio.standard} does not exist at {band} GHz"
    others = [name for name, bands in _BANDS_GHZ.items() if band in bands]
    if strict and _has_standard_rates(radio):
        raise InputError(f"{fault}: use --radio-type {' or '.join(others)}")
    notify(
        f"{fault}, so the radio's figures may be off. The standard there is {' or '.join(others)}."
    )


def _has_standard_rates(radio: Radio) -> bool:
    """Return whether the rates are the standard's own. A datasheet's may be for any band."""
    try:
        return [*radio.rates] == standard_rates(
            str(radio.standard), int(radio.width_mhz), radio.streams
        )
    except InputError:
        return False
