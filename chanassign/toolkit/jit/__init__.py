"""Just-in-time compilation of kernels. All use of numba's private API is in this package.

A *kernel* is a compiled function that Python can call. A *part* is a function that is compiled only
into the kernels that call it. Read the files in this order:

1. `decorator.py`: the public decorator `kernel`, which chooses one of the two back ends.
2. `internals.py`: the usual back end, built on numba's private API. It uses `compiler.py`, which
   avoids compiling parts twice, and `cache.py`, which stores machine code on disk.
3. `fallback.py`: the back end for a version of numba whose private API has changed.
4. `source.py`: the description of all the code and constants in a kernel. Both back ends key their
   caches on it.
"""
