"""The comparison of signatures fails on each kind of break, and on no kind of growth."""

import textwrap

import pytest

import chanassign.toolkit
from tests.released.breaks import breaks
from tests.released.surface import describe

HEAD = "import attrs, functools, typing\n"
FUNCTION = "def it(a, b=1, *, c=2): ..."
VALUE = "@attrs.frozen(kw_only=True)\nclass it:\n x: int = 1\n"
PRIVATE = VALUE.replace(" x:", " _x:")
PROTOCOL = "class it(typing.Protocol):\n def run(self, problem, /): ...\n"


@pytest.fixture
def breaks_between(monkeypatch):
    def described(source):
        scope = {"__name__": "chanassign.anywhere"}
        exec(HEAD + textwrap.dedent(source), scope)
        monkeypatch.setattr(chanassign.toolkit, "it", scope["it"], raising=False)
        monkeypatch.setattr(chanassign.toolkit, "__all__", ["it"])
        return describe()

    return lambda old, new: "\n".join(breaks(described(old), described(new)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (FUNCTION, "def it(a, b=1): ...", "it(c): Parameter was removed"),
        (FUNCTION, "def it(a, b=0, *, c=2): ...", "it(b): Parameter default was changed"),
        (FUNCTION, "def it(a, b, *, c=2): ...", "it(b): Parameter is now required"),
        (FUNCTION, "def it(a, b=1, *, c=2, d): ...", "it(d): Parameter was added as required"),
        (FUNCTION, "def it(a, *, b=1, c=2): ...", "it(b): Parameter kind was changed"),
        (FUNCTION, "def it(a, d=0, b=1, *, c=2): ...", "it(b): Positional parameter was moved"),
        (FUNCTION, "it = 1", "it: can no longer be called"),
        ("it = 1", "it = 2", "it is 1: no longer so"),
        ("class it(ValueError): ...", "class it(Exception): ...", "it is a ValueError: no longer"),
        (VALUE, VALUE + " y: int", "it(y): Parameter was added as required"),
        (VALUE, PRIVATE, "it.x: no longer so, or removed"),
        (PROTOCOL, PROTOCOL + " def more(self): ...", "asks a plugin for more()"),
        (PROTOCOL, PROTOCOL + " size: int", "asks a plugin for size()"),
        (PROTOCOL, PROTOCOL.replace("/", "/, hint=None"), "asks a plugin for run(_0, /, hint"),
    ],
)
def test_a_break_is_named(breaks_between, old, new, message):
    assert message in breaks_between(old, new)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (FUNCTION, "def it(a, b=1.0, d=0, *, e=None, c=2): ..."),
        (FUNCTION, "def it(a=None, b=1, c=2): ..."),
        (VALUE, VALUE + " y: int = 0"),
        (VALUE, PRIVATE + " @property\n def x(self): ..."),
        (VALUE, PRIVATE + " @functools.cached_property\n def x(self): ..."),
        (VALUE, VALUE.replace("it", "Base") + "@attrs.frozen\nclass it(Base): ..."),
        (PROTOCOL, PROTOCOL.replace("problem", "question")),
        ("it = 1", "it = 1.0"),
    ],
)
def test_growth_is_no_break(breaks_between, old, new):
    assert breaks_between(old, new) == ""
