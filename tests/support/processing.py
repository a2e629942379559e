"""Running an algorithm as Processing does, and seeing its results as QGIS does."""

from pathlib import Path

import pytest
from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsRasterLayer


class Log(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.lines, self.warnings = [], []

    def pushInfo(self, message):
        self.lines.append(message)

    def pushWarning(self, message):
        self.lines.append(message)
        self.warnings.append(message)

    def reportError(self, message, fatal=False):
        self.lines.append(message)


class Result(dict):
    """The outputs, with the log as `.log` and its warnings as `.warnings`."""


def plain(value):
    if isinstance(value, list):
        return [plain(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def run(name, feedback=None, context=None, **parameters):
    import processing

    log = feedback or Log()
    values = {key: plain(value) for key, value in parameters.items()}
    identifier = name if not isinstance(name, str) or ":" in name else f"trapezia:{name}"
    result = Result(processing.run(identifier, values, feedback=log, context=context))
    result.log, result.warnings = "\n".join(log.lines), "\n".join(log.warnings)
    return result


def refusal(name, **parameters):
    """The message of a run that must fail clearly."""
    with pytest.raises(QgsProcessingException) as caught:
        run(name, **parameters)
    assert "Traceback" not in str(caught.value)
    return str(caught.value)


def legend_of(layer):
    """(value, label, colour) rows of a raster layer, or of a file as QGIS opens it."""
    layer = layer if isinstance(layer, QgsRasterLayer) else QgsRasterLayer(str(layer))
    return [(int(c.value), c.label, c.color.name()) for c in layer.renderer().classes()]
