"""What a notebook shows for a plan or a comparison: a picture and a table."""

from collections.abc import Iterable

from chanassign.base.display import notebook_view
from chanassign.base.errors import InputError
from chanassign.hooks.registry import load_registry
from chanassign.hooks.writers import writer_for, written
from chanassign.model.links.plan import Plan
from chanassign.model.physics.physics import Physics
from chanassign.report.summary import summary_lines
from chanassign.report.tables import Table
from chanassign.verification import physics_of


@notebook_view.register
def _plan_view(plan: Plan) -> str:
    """Return the map, the summary and the notices."""
    (label, method), *lines = summary_lines(plan)
    try:
        physics = physics_of(plan, load_registry())
    except InputError:  # Without its plugins or files, the map only lacks its relief.
        physics = None
    return shown(plan, [Table([label, method], lines, labels=2, notes=plan.notices)], physics)


def shown(content: object, tables: Iterable[Table], physics: Physics | None = None) -> str:
    """Return the HTML of a picture with tables under it. Its CSS classes turn off MathJax."""
    writer = writer_for(".html", load_registry(), "write_inline")
    image = written(writer, "write_inline", content, physics).decode()
    body = "".join(table.html() for table in tables)
    return f'<div class="tex2jax_ignore mathjax_ignore">{image}{body}</div>'
