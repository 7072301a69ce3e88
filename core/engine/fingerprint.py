"""Telling equal inputs apart from unequal ones."""

import hashlib

import numpy as np


def fingerprint(*parts: object) -> bytes:
    """Digest arrays, numbers and tuples of them, so that equal inputs can share a stage."""
    digest = hashlib.blake2b(digest_size=16)
    for part in parts:
        if isinstance(part, np.ndarray):
            digest.update(repr(part.shape).encode() + part.tobytes())
        else:
            digest.update(fingerprint(*part) if isinstance(part, tuple) else repr(part).encode())
    return digest.digest()
