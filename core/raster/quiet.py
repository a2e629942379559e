"""Calling GDAL on damaged content, which its messages may quote."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal

from .calls import Refusal


@contextmanager
def quietly(refusal: Refusal) -> Iterator[None]:
    """Like `checked`, whose Python handler breaks on a message that is not UTF-8.

    GDAL keeps only its last message, so call `raise_failure` after each step that matters.
    """
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    gdal.ErrorReset()
    try:
        yield
    except UnicodeError:
        raise refusal("it holds bytes that are not text") from None
    except RuntimeError as error:
        reason = gdal.GetLastErrorMsg() or str(error)
        text = raw_text(reason).decode("utf-8", "replace")
        raise refusal(" ".join(text[:300].split()).rstrip(".")) from None
    finally:
        gdal.PopErrorHandler()


def raise_failure() -> None:
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise RuntimeError("GDAL gave no reason")


def raw_text(value: str | bytes) -> bytes:
    """GDAL gives text that is not UTF-8 as bytes or with surrogates, by its version."""
    return value if isinstance(value, bytes) else value.encode("utf-8", "surrogateescape")
