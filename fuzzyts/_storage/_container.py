"""The bytes of a model file: a header, a JSON document, and the data of its arrays."""

from __future__ import annotations

import contextlib
import os
import stat
import struct
import zlib
from typing import BinaryIO

from fuzzyts._limits import MAX_FILE_BYTES
from fuzzyts._saved._layout import VERSION

SIGNATURE = b"\x89FUZZYTS"
# The signature, the version, the checksum, and the lengths of the document and of the data.
HEADER = struct.Struct("<8sIIQQ")
# As Python objects, a document takes up to thirty times its length.
MAX_DOCUMENT_BYTES = 50_000_000

_CURE = "copy it again, or save the model again"


def pack(document: bytes, data: bytes) -> bytes:
    _check_size(len(document), len(data), "use pickle")
    header = HEADER.pack(SIGNATURE, VERSION, _checksum(document, data), len(document), len(data))
    return b"".join([header, document, data])


def unpack(file: BinaryIO) -> tuple[bytes, bytes, int]:
    """The document, the data and the version. They are read only if the header is sound."""
    header = file.read(HEADER.size)
    if not SIGNATURE.startswith(header[: len(SIGNATURE)]):
        raise ValueError("it is not a fuzzyts model: pass a file that was written by `model.save`")
    if len(header) < HEADER.size:
        raise ValueError(f"it is truncated, with only {len(header)} bytes: {_CURE}")
    _, version, checksum, document_length, data_length = HEADER.unpack(header)
    if version > VERSION:
        raise ValueError(
            f"it has format version {version}, and this fuzzyts reads up to version {VERSION}: "
            "upgrade fuzzyts"
        )
    _check_size(document_length, data_length, f"`save` writes no such file, so {_CURE}")
    document, data = file.read(document_length), file.read(data_length)
    if missing := document_length + data_length - len(document) - len(data):
        raise ValueError(f"it is truncated by {missing:,} bytes: {_CURE}")
    if version < 1 or file.read(1) or _checksum(document, data) != checksum:
        raise ValueError(f"it is damaged, as its content does not match its header: {_CURE}")
    return document, data, version


def _checksum(document: bytes, data: bytes) -> int:
    return zlib.crc32(data, zlib.crc32(document))


def _check_size(document_length: int, data_length: int, cure: str) -> None:
    for part, length, limit in (
        ("file", HEADER.size + document_length + data_length, MAX_FILE_BYTES),
        ("document", document_length, MAX_DOCUMENT_BYTES),
    ):
        if length > limit:
            raise ValueError(f"a {part} of {length:,} bytes is past the limit of {limit:,}: {cure}")


def write_atomically(path: str, content: bytes) -> None:
    """Write beside the target and then rename, so that a reader finds the old file or the new."""
    target = os.path.realpath(path)
    if os.path.exists(target) and not os.path.isfile(target):
        raise ValueError(f"cannot save to {path}, which is a folder, device or pipe: name a file")
    draft = os.path.join(os.path.dirname(target), f".fuzzyts-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as file:
            if os.path.exists(target):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        os.replace(draft, target)
    except OSError as error:
        # The draft's name would mean nothing to the user.
        raise OSError(error.errno, error.strerror, path) from None
    finally:
        with contextlib.suppress(OSError):
            os.remove(draft)
