"""Print a pip constraint for the lowest version of each dependency that pyproject.toml allows."""

import re
import sys
import tomllib
from pathlib import Path

_FLOOR = re.compile(r"([\w.-]+)(?:\[.*\])?\s*>=\s*([\w.]+)")

project = tomllib.loads(Path(sys.argv[1]).read_text(encoding="utf-8"))["project"]
extras = project["optional-dependencies"]
for_users = [*project["dependencies"], *extras["cluster"]]
for requirement in dict.fromkeys([*for_users, *extras["test"]]):
    if found := _FLOOR.match(requirement):
        print(f"{found[1]}=={found[2]}")
    elif requirement in for_users:
        sys.exit(f"{requirement!r} has no floor: write it as NAME>=VERSION")
