"""Building blocks for kernels, which are the functions that numba compiles.

A search keeps its state in a named tuple of arrays, and its kernels change those arrays in place.
Read the files in this order::

    rng           A random number generator that kernels can call.
    records       Named counters that kernels can change, which a tuple's own fields cannot be.
    by_reference  A decorator that passes a large state between kernels as one pointer.
    pointers      The numba extension behind that decorator. A search never uses it directly.
"""
