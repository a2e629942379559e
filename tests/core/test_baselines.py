import numpy as np
import pytest
from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis
from sklearn.neighbors import NearestCentroid

from support.scenes import blobs
from trapezia.core.classifiers.distance import MinimumDistance
from trapezia.core.classifiers.likelihood import MaximumLikelihood
from trapezia.core.classifiers.parallelepiped import Parallelepiped


def overlapping(bands, seed=0):
    """Five classes of different sizes and shapes, far from the origin."""
    random = np.random.default_rng(seed)
    labels = np.repeat(np.arange(5), [300, 400, 500, 900, 2000])
    shapes = np.eye(bands) + random.normal(0, 0.4 / bands**0.5, (5, bands, bands))
    noise = np.einsum("nij,nj->ni", shapes[labels], random.normal(size=(len(labels), bands)))
    return 9000 + 40 * (random.normal(0, 1 / bands**0.5, (5, bands))[labels] + noise), labels


@pytest.mark.parametrize("bands", [2, 8, 40])
@pytest.mark.parametrize("equal", [True, False])
def test_maximum_likelihood_agrees_with_qda(bands, equal):
    pixels, labels = overlapping(bands)
    ours = MaximumLikelihood(equal).fit(pixels, labels)
    theirs = QuadraticDiscriminantAnalysis(priors=[0.2] * 5 if equal else None).fit(pixels, labels)
    assert not ours.log.notes
    assert (ours.predict(pixels) == theirs.predict(pixels)).mean() >= 0.998
    posteriors = ours.evaluate(pixels).memberships.T
    assert posteriors == pytest.approx(theirs.predict_proba(pixels), abs=0.01)


def test_maximum_likelihood_stays_exact_beside_a_very_distant_class():
    pixels, labels = overlapping(4)
    pixels[labels == 4] += 1e7
    theirs = QuadraticDiscriminantAnalysis(priors=[0.2] * 5).fit(pixels, labels).predict(pixels)
    assert (MaximumLikelihood().fit(pixels, labels).predict(pixels) == theirs).mean() >= 0.998


def test_only_the_classes_that_need_it_are_regularised():
    pixels, labels = blobs(classes=3, bands=6)
    pixels[labels == 0, 2] = 77
    kept = (labels < 2) | (np.arange(len(labels)) >= 176)
    classifier = MaximumLikelihood().fit(pixels[kept], labels[kept])
    assert [note.labels for note in classifier.log.notes] == [[0, 2]]
    assert classifier.covariances[1] == pytest.approx(np.cov(pixels[labels == 1].T))


def test_a_duplicated_band_does_not_change_the_likelihood_map():
    pixels, labels = overlapping(3)
    doubled = pixels[:, [0, 1, 2, 0]]
    plain = MaximumLikelihood().fit(pixels, labels).predict(pixels)
    assert (MaximumLikelihood().fit(doubled, labels).predict(doubled) == plain).mean() >= 0.998


def test_minimum_distance_agrees_with_nearest_centroid():
    pixels, labels = overlapping(8)
    theirs = NearestCentroid().fit(pixels, labels).predict(pixels)
    assert np.array_equal(MinimumDistance().fit(pixels, labels).predict(pixels), theirs)


@pytest.mark.parametrize(
    ("deviations", "expected"),
    [(None, [-1, 0, 0, 1, 1, -1, -1]), (1.5, [0, 0, 0, 1, 1, 1, -1])],
)
def test_parallelepiped_by_hand(deviations, expected):
    # Means 20 and 35, deviations 10 and 15: the boxes overlap, and 27.5 is midway.
    pixels = np.array([[10], [20], [30], [20], [35], [50]])
    classifier = Parallelepiped(deviations).fit(pixels, np.array([0, 0, 0, 1, 1, 1]))
    probes = np.array([[9], [10], [27], [28], [50], [57.5], [58]])
    assert classifier.predict(probes, classifier.own_limit).tolist() == expected
