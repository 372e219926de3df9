"""Write the installed version's API snapshot, and freeze new files. Nothing is overwritten."""

import json

import chanassign
from tests.released.frozen import HERE, freeze_new_files
from tests.released.surface import describe

snapshot = HERE / f"v{chanassign.__version__.replace('.', '_')}" / "api.json"
if snapshot.exists():
    print(f"{chanassign.__version__} has a snapshot. For another, raise the version and reinstall.")
else:
    lines = (f"{json.dumps(path)}: {json.dumps(words)}" for path, words in describe().items())
    snapshot.parent.mkdir(exist_ok=True)
    snapshot.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")
for name in freeze_new_files():
    print(f"Froze tests/{name}")
