"""Print a tutorial as a shell script that does what its reader would do."""

import re
import shlex
import sys
from pathlib import Path

_BLOCK = re.compile(
    r"(?:Replace the class in `(\S+)`[^`]*)?^```(sh|python)\n(.*?)^```", re.M | re.S
)
_REPLACE_CLASS = """
import pathlib, re, sys
path = pathlib.Path(sys.argv[1])
head, tail = re.split(r"@attrs.*?(?=@hookimpl)", path.read_text(), flags=re.S)
path.write_text(head + sys.argv[2] + tail)
"""

for path, language, code in _BLOCK.findall(Path(sys.argv[1]).read_text(encoding="utf-8")):
    if path:
        print(shlex.join(["python", "-c", _REPLACE_CLASS, path, code]))
    else:
        print(code if language == "sh" else shlex.join(["python", "-c", code]))
