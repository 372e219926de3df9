"""The experiments of Chaudhry, Hafez and Chinneck (2016).

Read the files in this order::

    published.csv  The values that the paper prints.
    grid           The runs that each table needs, and the means of their results.
    tables         Our values beside the published ones.
    claims         A test of each of the paper's claims.
    figures        The paper's figures, drawn from our results.
    report         Runs the cases and assembles the report.
"""
