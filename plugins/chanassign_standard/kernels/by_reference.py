"""Pass a large named tuple between kernels as one pointer. Using this imports numba.

numba hands a tuple over field by field, with seven or more words for each array. For a search's
state that is hundreds of arguments in every call, and most of the time that compiling takes.
"""

from contextlib import suppress
from typing import TypeVar

State = TypeVar("State", bound=type)


def by_reference(cls: State) -> State:
    """Mark a named tuple whose fields kernels only read by name. Its arrays can still change.

    If numba lacks the low-level API for this, the tuple is passed by value, with the same results.
    """
    with suppress(ImportError, AttributeError, TypeError):
        from chanassign_standard.kernels.pointers import pass_as_pointer

        pass_as_pointer(cls)
    return cls
