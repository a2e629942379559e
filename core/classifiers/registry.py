"""The classifiers that a model file can name."""

from __future__ import annotations

from .adaptive import AdaptiveFuzzy
from .base import Classifier
from .distance import MinimumDistance
from .likelihood import MaximumLikelihood
from .parallelepiped import Parallelepiped
from .trapezoids import FuzzyTrapezoids

_ALL: tuple[type[Classifier], ...] = (
    FuzzyTrapezoids,
    AdaptiveFuzzy,
    MaximumLikelihood,
    Parallelepiped,
    MinimumDistance,
)

CLASSIFIERS = {classifier.kind: classifier for classifier in _ALL}
