"""Every release's names, signatures, hooks, flags and strategies still hold."""

import json

import attrs
import pytest

from tests.released.breaks import breaks
from tests.released.frozen import HERE
from tests.released.surface import describe

SNAPSHOTS = sorted(HERE.glob("v*/api.json"))


def members(cls):
    fields = attrs.fields_dict(cls) if attrs.has(cls) else {}
    return sorted(name for name in {*vars(cls), *fields} if not name.startswith("_"))


@pytest.mark.parametrize("snapshot", SNAPSHOTS, ids=lambda path: path.parent.name)
def test_nothing_released_is_broken(snapshot):
    found = breaks(json.loads(snapshot.read_text(encoding="utf-8")), describe())
    assert not found, "\n".join(found)
