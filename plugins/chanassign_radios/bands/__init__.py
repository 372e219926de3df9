"""The 802.11 channels of each country, with its regulatory limits.

The files, in order from the data to the finished band::

    countries.csv  wireless-regdb's rules for each country. It is generated, so do not edit it.
    tabulate       The script that makes that table from a `db.txt`.
    regdb          Reads the table, or the user's `db.txt`, into rules.
    law            Converts rules to 20 MHz channels, with their numbers and restrictions.
    corrections    Where a country's law differs from wireless-regdb. `law` applies these.
    bonding        Joins 20 MHz channels into channels of the radio's width.
    countries      The band `wifi`, which reads names such as `es-5ghz-outdoor:100-140`.

To change one country's rule, add or edit a row of `corrections.CORRECTIONS`, and give the rule and
its source in docs/radios.md. To take a newer wireless-regdb, run `tabulate`. Channels that are not
in wireless-regdb, such as a licensed block, are a band plugin: see docs/hooks.md.
"""
