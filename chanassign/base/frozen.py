"""A mapping that can be a field of a frozen, hashable value."""

from typing import Any, NoReturn, TypeVar

V = TypeVar("V")


class FrozenDict(dict[str, V]):
    """A dictionary that cannot be changed."""

    def _raise_read_only(self, *_: object, **__: object) -> NoReturn:
        raise TypeError("this mapping is read-only: make a new one, as in {**old, name: value}")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = (
        _raise_read_only
    )

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (dict(self),)


class Caseless(FrozenDict[V]):
    """A read-only dictionary whose keys match in any case, as the headers of a table do."""

    def __missing__(self, key: str) -> V:
        for name, value in self.items():
            if name.casefold() == str(key).casefold():
                return value
        raise KeyError(key)

    def __contains__(self, key: object) -> bool:
        return str(key).casefold() in map(str.casefold, self)

    def get(self, key: str, default: Any = None) -> Any:
        """Return the value of a key in any case, or the default."""
        return self[key] if key in self else default  # noqa: SIM401 (that would recurse)
