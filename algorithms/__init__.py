"""The Processing algorithms. They only translate parameters and results for the core."""

from __future__ import annotations

from .accuracy import Accuracy
from .applymodel import ApplyModel
from .base import Algorithm
from .classifiers import CLASSIFIERS
from .compare import Compare
from .discover import Discover
from .importroi import ImportRoi
from .inspect import Inspect
from .selectbands import SelectBands

ALGORITHMS: tuple[type[Algorithm], ...] = (
    *CLASSIFIERS,
    ApplyModel,
    Accuracy,
    Compare,
    Inspect,
    SelectBands,
    Discover,
    ImportRoi,
)
