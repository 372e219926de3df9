"""Pass a large named tuple between kernels as one pointer. Using this imports numba.

numba passes a tuple field by field, with seven or more machine words for each array. A search's
state then adds hundreds of arguments to every call, which accounts for most of the compile time.
"""

from contextlib import suppress
from typing import TypeVar

State = TypeVar("State", bound=type)


def by_reference(cls: State) -> State:
    """Decorate a named tuple so that kernels receive a pointer to it.

    Kernels may then access its fields only by name. They can still change its arrays in place.
    If numba lacks the low-level API for this, the tuple is passed by value, with the same results.
    """
    with suppress(ImportError, AttributeError, TypeError):
        from chanassign_standard.kernels.pointers import pass_as_pointer

        pass_as_pointer(cls)
    return cls
