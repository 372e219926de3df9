"""A writer that lists the signal levels that an installer should measure at each site."""

from chanassign import hookimpl, interfaces
from chanassign.toolkit import to_db


class Checklist:
    """A Markdown checklist with the signal to expect from each partner."""

    endings = (".checklist.md",)

    def write(self, problem):
        plan, physics = problem.plan, problem.physics
        # The link budget gives the signal during a fade, so add the margin to get the usual level.
        signals_dbm = to_db(physics.link_budget(problem.links).signal_mw) + physics.margin_db
        ends = [(link.source, link.target) for link in plan.links]
        expected_dbm = dict(zip(ends, signals_dbm, strict=True))
        lines, site = ["# Signals to expect, for each stream"], None
        for radio in interfaces(plan):
            if radio.links and radio.site != site:
                site = radio.site
                lines += ["", f"## {site}", ""]
            for link in radio.links:
                partner = link.target if link.source == site else link.source
                dbm = expected_dbm[link.source, link.target]
                lines.append(f"- [ ] {partner}, on channel {link.channel}: {dbm:.0f} dBm")
        return "\n".join([*lines, ""]).encode()


@hookimpl
def chanassign_writers(register):
    register("checklist", Checklist)
