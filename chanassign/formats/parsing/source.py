"""An input file, decoded on demand as text, JSON, XML or an archive, within fixed limits."""

import io
import json
import lzma
import re
import zipfile
import zlib
from functools import cached_property
from typing import Any
from xml.etree.ElementTree import Element, ParseError

import attrs
import defusedxml
import defusedxml.ElementTree
import numpy as np

from chanassign.model.errors import InputError
from chanassign.toolkit.text import MAX_FILE_BYTES, decode

MAX_DEPTH = 100

_JSON_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["'](?!utf)([\w-]+)""", re.I)
_BROKEN_ZIP = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)


@attrs.frozen
class Source:
    """The bytes of a file, and the encoding that the user named for it."""

    data: bytes
    encoding: str | None = None

    @cached_property
    def _decoded(self) -> tuple[str, str | None]:
        declared = _DECLARED_ENCODING.match(self.data)
        return decode(self.data, self.encoding or (declared[1].decode() if declared else None))

    @property
    def text(self) -> str:
        """The file as text."""
        return self._decoded[0]

    @property
    def guessed_encoding(self) -> str | None:
        """The code page of the text, if nothing said which it is."""
        return self._decoded[1]

    @cached_property
    def json(self) -> Any:
        """The file as JSON."""
        brackets = np.frombuffer(_JSON_STRING.sub("", self.text).encode(), dtype=np.uint8)
        steps = np.isin(brackets, list(b"[{")).view(np.int8) - np.isin(brackets, list(b"]}"))
        if steps[steps != 0].cumsum().max(initial=0) > MAX_DEPTH:
            raise InputError(f"the JSON is nested more than {MAX_DEPTH} levels deep")
        try:
            return json.loads(self.text)
        except ValueError as error:
            raise InputError(f"not valid JSON: {error}") from None

    @cached_property
    def xml(self) -> Element:
        """The root of the file as XML, with namespaces dropped from the tags."""
        depth, text = 0, io.StringIO(self.text.lstrip())
        try:
            for event, element in defusedxml.ElementTree.iterparse(text, ("start", "end")):
                depth += 1 if event == "start" else -1
                if depth > MAX_DEPTH:
                    raise InputError(f"the XML is nested more than {MAX_DEPTH} levels deep")
                element.tag = element.tag.rpartition("}")[2]
        except defusedxml.DefusedXmlException:
            raise InputError("the XML declares entities, which are never expanded") from None
        except ParseError as error:
            raise InputError(f"not valid XML: {error}") from None
        return element  # type: ignore[no-any-return]

    @cached_property
    def members(self) -> dict[str, bytes]:
        """The files in a zip archive, by name."""
        try:
            with zipfile.ZipFile(io.BytesIO(self.data)) as archive:
                entries = archive.infolist()
                if sum(entry.file_size for entry in entries) <= MAX_FILE_BYTES:
                    # Asking for the stated size bounds the work even if that size is a lie.
                    return {e.filename: archive.open(e).read(e.file_size + 1) for e in entries}
        except (*_BROKEN_ZIP, RuntimeError) as error:
            raise InputError(f"the archive is damaged or encrypted: {error}") from None
        raise InputError(f"it unpacks to more than the limit of {MAX_FILE_BYTES // 10**6} MB")
