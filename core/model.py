"""A trained model, and its file. docs/model-format.md describes the format."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import limits
from .arrays import Array
from .bands import Band
from .classifiers.base import Classifier
from .classifiers.registry import CLASSIFIERS
from .classifiers.rejection import Rejection
from .classifiers.statistics import Moments
from .documents import Fields, format_document, read_document
from .feedback import SILENT, Feedback
from .legend import Legend, clean_name

FORMAT_VERSION = 1


class Signatures(NamedTuple):
    """The training data in brief, for context and discovery, whatever the method."""

    scales: Array  # (bands,) the deviation within classes
    means: Array  # (classes, bands)
    deviations: Array

    @classmethod
    def of(cls, pixels: Array, labels: Array) -> Signatures:
        moments = Moments.of(pixels, labels)
        return cls(moments.pooled_deviation, moments.means, moments.deviations)


@dataclass(frozen=True)
class Model:
    classifier: Classifier
    legend: Legend
    bands: Sequence[Band]
    stack_bands: int  # in the whole stack that it was trained on
    rejection: Rejection
    signatures: Signatures

    @property
    def limit(self) -> float:
        return self.rejection.limit(self.classifier)

    def classify(self, pixels: Array) -> Array:
        """Class ids, or the reject value, for pixels shaped (n, the model's bands)."""
        return self.legend.codes[self.classifier.predict(np.asarray(pixels), self.limit)]

    def to_json(self) -> str:
        scales, means, deviations = self.signatures
        body = {
            "method": self.classifier.kind,
            "classes": self.legend.to_data(),
            "reject_class": self.legend.can_reject,
            "stack_bands": self.stack_bands,
            "bands": [
                {"number": band.number, "name": band.name, "wavelength_nm": band.wavelength}
                for band in self.bands
            ],
            "rejection": self.rejection.to_data(),
            "classifier": self.classifier.to_data(),
            "signatures": {"scales": scales, "means": means, "deviations": deviations},
        }
        return format_document("model", FORMAT_VERSION, body)


def load_model(path: str | Path, feedback: Feedback = SILENT) -> Model:
    """Read and check a model file. Raises TrapeziaError, naming the field, if it is unsound."""
    return model_from_data(read_document(Path(path), "model", FORMAT_VERSION, feedback))


def model_from_data(data: Fields) -> Model:
    method = CLASSIFIERS[data.text("method", CLASSIFIERS)]
    legend = Legend.from_data(data, data.flag("reject_class"))
    stack_bands = data.integer("stack_bands", 1, limits.BANDS)
    bands = [_band(entry, stack_bands) for entry in data.children("bands", most=limits.BANDS)]
    if len({band.number for band in bands}) < len(bands):
        data.refuse("bands", "names a band number twice")
    shape = len(legend), len(bands)
    try:
        classifier = method.from_data(data.child("classifier"), *shape)
    except np.linalg.LinAlgError:
        data.refuse("classifier", "holds numbers too extreme to compute with")
    rejection = Rejection.from_data(data.child("rejection"), classifier)
    if not legend.can_reject and rejection.limit(classifier) < np.inf:
        data.refuse("reject_class", "must be true for a model that rejects pixels")
    brief = data.child("signatures")
    signatures = Signatures(
        brief.array("scales", len(bands), positive=True),
        brief.array("means", *shape),
        brief.array("deviations", *shape),
    )
    return Model(classifier, legend, bands, stack_bands, rejection, signatures)


def _band(data: Fields, stack_bands: int) -> Band:
    return Band(
        data.integer("number", 1, stack_bands),
        clean_name(data.text("name")) if data.has("name") else "",
        data.number("wavelength_nm", 1e-9) if data.has("wavelength_nm") else None,
    )
