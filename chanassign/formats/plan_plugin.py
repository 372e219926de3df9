"""The reader and the writer of the plan file, registered through the hooks like any format."""

from chanassign.formats import plan_file
from chanassign.formats.records import Records, mapping
from chanassign.formats.saving import json_bytes
from chanassign.formats.site_rows import site_rows
from chanassign.formats.source import Source
from chanassign.hooks.hookspecs import Register, hookimpl
from chanassign.hooks.writers import WriteProblem
from chanassign.model.links.plan import link_rows


class PlanFile:
    """The plan file, which `verify` and `replan` take. It also reads as a network."""

    endings = (".json",)

    def recognizes(self, source: Source) -> bool:
        # Dropping the zero bytes finds the name in UTF-16 and UTF-32 too.
        names_the_format = plan_file.FORMAT.encode() in source.data.replace(b"\0", b"")
        return names_the_format and mapping(source.json).get("format") == plan_file.FORMAT

    def read(self, source: Source) -> Records:
        plan, records = plan_file.from_document(source.json), Records(exported=True)
        for number, row in enumerate(site_rows(plan.network), start=1):
            records.add_site(f"node {number}", row)
        records.links += link_rows(plan)
        return records

    def write(self, problem: WriteProblem) -> bytes:
        return json_bytes(plan_file.document(problem.plan))


@hookimpl
def chanassign_readers(register: Register) -> None:
    """Register the reader."""
    register("plan", PlanFile)


@hookimpl
def chanassign_writers(register: Register) -> None:
    """Register the writer."""
    register("plan", PlanFile)
