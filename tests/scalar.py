"""The rules of docs/model.md and docs/sharing.md, one number at a time and without the core.

Only the path gain over terrain is asked of the plan's own model.
"""

import cmath
import math
from collections import Counter, defaultdict

from tests.support import physics

MARGIN = 10 ** (3 * 1.2815515655446004 / 10)  # For σ = 3 dB and 10%.


def ratio(db):
    return 10 ** (db / 10)


class Scalar:
    """A plan's links by index. `slack` allows for the angle between true north and the grid's."""

    def __init__(self, plan, slack=1e-9):
        self.plan, self.radio, self.links, self.slack = plan, plan.radio, plan.links, slack
        self.sites = {node.id: node for node in plan.network.nodes}
        self.sectors = {sector.id: sector for sector in plan.network.sectors}
        self.band = {channel.number: channel for channel in plan.radio.band}
        self.antennas = {e.spec: e for e in plan.stages if e.stage.endswith("antenna")}
        self.antennas[None] = next(e for e in plan.stages if e.stage == "antenna")
        self.physics, self.over_terrain = physics(plan), {}
        self.sending = [i for i, link in enumerate(self.links) if link.flow_mbps > 0]

    def ends(self, i):
        """Each end as its site, its partner, and its sector or None."""
        link = self.links[i]
        sector, one, other = self.sectors.get(link.sector), link.source, link.target
        return [
            (self.sites[a], self.sites[b], sector if sector and sector.site == a else None)
            for a, b in ((one, other), (other, one))
        ]

    def gain(self, end, toward=None):
        """Toward a site, or at the peak."""
        site, partner, sector = end
        antenna = self.antennas[sector.antenna if sector else site.antenna]
        if antenna.name == "omni":
            return 1.0
        aim, up = (math.radians(sector.bearing_deg), 0.0) if sector else direction(site, partner)
        angle, rise = direction(site, toward or partner)
        if antenna.name == "linear-array":
            axis = math.radians(site.axis_bearing_deg)
            phase = math.pi * (math.cos(angle - axis) - math.cos(aim - axis))
            field = sum(cmath.exp(1j * k * phase) for k in range(site.elements))
            return 1.64 / site.elements * abs(field) ** 2
        lobe = antenna.parameters
        if toward is None:
            return ratio(lobe["gain_dbi"])
        off, rise = (
            math.remainder(angle - aim, math.tau),
            rise * bool(lobe["vertical_beamwidth_deg"]),
        )
        if lobe["vertical_beamwidth_deg"]:
            pitch = up if lobe["tilt_deg"] is None else -math.radians(lobe["tilt_deg"])
            turned = complex(math.cos(rise) * math.cos(off), math.sin(rise)) * cmath.exp(
                -1j * pitch
            )
            off, rise = (
                math.atan2(math.cos(rise) * math.sin(off), turned.real),
                math.asin(turned.imag),
            )
        widths = (math.degrees(off) / lobe["beamwidth_deg"]) ** 2
        widths += (math.degrees(rise) / (lobe["vertical_beamwidth_deg"] or 1)) ** 2
        return ratio(lobe["gain_dbi"] - min(12 * widths, lobe["floor_db"]))

    def path_gain(self, tx, rx, channel):
        mhz = self.band[channel].frequency_mhz if self.band else self.radio.frequency_mhz
        if self.physics.terrain_m:
            if mhz not in self.over_terrain:
                self.over_terrain[mhz] = self.physics.path_gains(range(len(self.sites)), mhz)
            return self.over_terrain[mhz][
                self.plan.network.index[rx.id], self.plan.network.index[tx.id]
            ]
        apart = math.dist((tx.x_m, tx.y_m), (rx.x_m, rx.y_m))
        return min(
            (299.792458 / mhz / (4 * math.pi * apart)) ** 2,
            (tx.height_m * rx.height_m) ** 2 / apart**4,
        )

    def received_mw(self, tx, rx, source):
        link = self.links[source]
        if tx[0] is rx[0]:
            return link.tx_power_mw * ratio(-self.radio.site_isolation_db)
        path = self.path_gain(tx[0], rx[0], link.channel)
        return link.tx_power_mw * self.gain(tx, rx[0]) * self.gain(rx, tx[0]) * path

    def signal_mw(self, i):
        one, other = self.ends(i)
        return min(self.received_mw(one, other, i), self.received_mw(other, one, i)) / MARGIN

    def budget_mw(self, i):
        radio = self.radio
        budget = self.signal_mw(i) / ratio(radio.rate(self.links[i].rate_mbps).required_sir_db)
        budget -= 0 if radio.noise_dbm is None else ratio(radio.noise_dbm)
        return (
            budget
            if radio.carrier_sense_dbm is None
            else min(budget, ratio(radio.carrier_sense_dbm))
        )

    def load(self, i, j):
        own, other = self.links[i].channel, self.links[j].channel
        pairs = [(tx, rx) for tx in self.ends(j) for rx in self.ends(i)]
        if own == other and any(tx[0] is rx[0] for tx, rx in pairs):
            return math.inf
        leak = float(own == other)
        if own != other and self.band and self.radio.leakage_db:
            mhz = abs(self.band[own].frequency_mhz - self.band[other].frequency_mhz)
            leak = [1, *map(ratio, self.radio.leakage_db), 0][
                min(int(mhz // self.radio.width_mhz), 3)
            ]
        return leak and leak * max(self.received_mw(*pair, j) for pair in pairs) / self.budget_mw(i)

    def cell(self, i):
        return self.links[i].sector or i

    def heard(self, i, among):
        """By cell, the load of its loudest link on link i."""
        loads = defaultdict(float)
        for j in among:
            if self.cell(j) != self.cell(i):
                loads[self.cell(j)] = max(loads[self.cell(j)], self.load(i, j))
        return loads

    def rivals(self):
        found = {i: set() for i in self.sending}
        for i in self.sending:
            total, tolerated = 0.0, set()
            for cell, load in sorted(self.heard(i, self.sending).items(), key=lambda item: item[1]):
                total += load
                if total < 1 + self.slack:
                    tolerated.add(cell)
            for j in self.sending:
                if j != i and self.cell(j) not in tolerated:
                    found[i].add(j)
                    found[j].add(i)
        return found

    def time(self, i):
        return self.links[i].flow_mbps / self.radio.rate(self.links[i].rate_mbps).capacity_mbps

    def check(self):
        """Assert every rule."""
        for i in range(len(self.links)):
            self.check_link(i)
        self.check_sites()
        if self.plan.schedule is not None:
            self.check_schedule()
        elif self.plan.shares_channels:
            for i, rivals in self.rivals().items():
                assert sum(map(self.time, [i, *rivals])) <= self.radio.airtime + 1e-6
        else:
            for i in range(len(self.links)):
                assert sum(self.heard(i, range(len(self.links))).values()) < 1 + self.slack
        for name, sector in self.sectors.items():
            assert (
                sum(self.time(i) for i in self.sending if self.cell(i) == name)
                <= sector.airtime + 1e-6
            )
            assert len({link.channel for link in self.links if link.sector == name}) <= 1

    def check_schedule(self):
        slots = self.plan.schedule
        assert sum(slot.share for slot in slots) <= 1 + 1e-9
        for slot in slots:
            assert len({self.cell(i) for i in slot.links}) == len(slot.links)
            for i in slot.links:
                assert sum(self.heard(i, slot.links).values()) < 1 + self.slack
        for i in self.sending:
            share = sum(slot.share for slot in slots if i in slot.links)
            assert self.time(i) <= share * self.radio.airtime + 1e-6

    def check_link(self, i):
        link, radio, over = self.links[i], self.radio, 1 + self.slack
        assert self.signal_mw(i) * over >= ratio(radio.rate(link.rate_mbps).threshold_dbm)
        assert self.budget_mw(i) > 0
        assert self.time(i) <= radio.airtime + 1e-6
        channel = self.band[link.channel] if self.band else None
        power_mw = link.tx_power_mw * radio.streams
        for end in self.ends(i):
            site, partner, sector = end
            radiated_mw = power_mw * self.gain(end)
            for mw, limit_dbm in [
                (power_mw, radio.max_tx_power_dbm),
                (power_mw, channel and channel.max_tx_power_dbm),
                (radiated_mw, channel and channel.max_eirp_dbm),
                (radiated_mw, channel and sector and channel.max_shared_eirp_dbm),
            ]:
                assert limit_dbm is None or mw <= ratio(limit_dbm) * (1 + 1e-9)
            assert not any(self.meets(link, number) for number in site.excluded_channels or ())
            if sector:
                off_deg = math.remainder(
                    math.degrees(direction(site, partner)[0]) - sector.bearing_deg, 360
                )
                assert abs(off_deg) <= sector.beamwidth_deg / 2 * over
                assert sector.channel is None or self.meets(link, sector.channel)

    def meets(self, link, number):
        """A wide channel covers the 20 MHz ones within it."""
        return abs(link.channel - number) * 5 < (self.radio.width_mhz / 2 if self.band else 1)

    def check_sites(self):
        own, sent = defaultdict(list), Counter()
        for i, link in enumerate(self.links):
            sent[link.source] += link.flow_mbps
            sent[link.target] -= link.flow_mbps
            for site, _, sector in self.ends(i):
                own[site.id] += [] if sector else [link.channel]
        for cable in self.plan.cables:
            assert cable.flow_mbps <= cable.capacity_mbps + 1e-6
            sent[cable.source] += cable.flow_mbps
            sent[cable.target] -= cable.flow_mbps
        for name, channels in own.items():
            dish = self.antennas[self.sites[name].antenna].name == "sector"
            assert len(set(channels)) <= self.sites[name].radios
            assert len(set(channels)) == len(channels) or (self.plan.shares_channels and not dish)
        served = [
            n for n in self.sites.values() if not n.gateway and n.id not in self.plan.unreachable
        ]
        rate_mbps = self.plan.summary.throughput_mbps / sum(node.demand_weight for node in served)
        for node in served:
            assert math.isclose(sent[node.id], rate_mbps * node.demand_weight, abs_tol=1e-5)
        assert len({link.channel for link in self.links}) <= (self.radio.max_channels or math.inf)
        built = {frozenset((link.source, link.target)): link for link in self.links}
        for pinned in (link for link in self.plan.network.links if link.channel):
            assert self.meets(built[frozenset((pinned.source, pinned.target))], pinned.channel)


def direction(site, other):
    """The bearing and the elevation, in radians."""
    east, north = other.x_m - site.x_m, other.y_m - site.y_m
    rise = other.height_m + (other.ground_m or 0) - site.height_m - (site.ground_m or 0)
    return math.atan2(east, north), math.atan2(rise, math.hypot(east, north))
