"""Experiments: generated networks, comparisons of methods, and published studies.

A *run* is one method on one network, at one *point* of a sweep: one combination of the swept
settings. The entry points are `generate` in `scenarios.py`, `compare` in `comparing.py`, and
`reproduce` in `studies.py`. After `comparing.py`, read the files in the order of a run's life:

1. `design.py` expands the methods, networks and settings into runs.
2. `runner.py` decides which runs still have to be made. It looks them up in `store.py` by the hash
   from `fingerprint.py`, and `dependencies.py` notices changed plugins and data.
3. `pools.py` sends jobs to local processes or a cluster. `worker.py` carries out each job, and
   `overrun.py` enforces its time limit. `plans.py` keeps the resulting plans.
4. `comparison.py` holds and saves the results, and `provenance.py` records what each method had.
5. `statistics.py` summarizes the results, `summary_tables.py` lays them out, and `notes.py` writes
   the caveats under the tables, with the help of `conditions.py`.
"""
