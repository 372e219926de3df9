"""The input of a plan: the sites, their hardware, and the spectrum around them.

Read these first:

1. `node`: one site.
2. `network`: all the sites, with the links that already join them.
3. `radio`: the rate table, the limits on power, and the channels of the band.

The others add optional facts:

- `sectors`: point-to-multipoint radios, and the table of all physical radios.
- `cables`: built links that need no channel.
- `scans`: the noise and the traffic of other people's networks.
- `channel_rules`: the one list of the channels that each link may not use.

`geo` (bearings and the map projection) and `channel_numbers` (802.11's numbering) are utilities.
"""
