"""The one Jinja2 environment, which escapes every value that it writes into HTML or XML."""

from __future__ import annotations

import functools
import math
from pathlib import Path
from typing import Any

import jinja2

from .colors import to_rgb


def render(template: str, **context: Any) -> str:
    """Render a template, named by its path under core/."""
    return _environment().get_template(template).render(**context)


def percent(fraction: float | None, digits: int = 1) -> str:
    return "n/a" if _is_missing(fraction) else f"{100 * (fraction or 0):.{digits}f} %"


def number(value: float | None, digits: int = 0) -> str:
    return "n/a" if _is_missing(value) else f"{value:,.{digits}f}"


def _is_missing(value: float | None) -> bool:
    return value is None or math.isnan(value)


@functools.cache
def _environment() -> jinja2.Environment:
    core = Path(__file__).parent
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([core / "report" / "templates", core]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(rgb=to_rgb, percent=percent, number=number)
    environment.globals.update(zip=zip)
    return environment
