"""The published formulas, written as plainly as possible, to check the fast code against."""

import numpy as np


def trapezoid(x, a, b, c, d):
    result = np.zeros(np.shape(x))
    result[(b <= x) & (x <= c)] = 1
    rising, falling = (a <= x) & (x < b), (c < x) & (x <= d)
    result[rising] = (x[rising] - a) / (b - a)
    result[falling] = (x[falling] - d) / (c - d)
    return result


def corners(values, method):
    if method == 1:
        return values.min(), np.median(values), np.median(values), values.max()
    mean, deviation = values.mean(), values.std(ddof=1)
    return mean - 2 * deviation, mean - deviation, mean + deviation, mean + 2 * deviation


def plain_trapezoid_map(image, training, method):
    """The map for training ids above 0, and where the best memberships nearly tie."""
    image = image.astype(np.float64)
    ids = np.unique(training[training > 0])
    rules = np.array([[corners(band[training == i], method) for band in image] for i in ids])
    with np.errstate(divide="ignore"):
        order = np.argsort(np.log(rules[..., 3] - rules[..., 0]).sum(axis=1), kind="stable")
    grades = np.array(
        [np.min([trapezoid(x, *r) for x, r in zip(image, own)], axis=0) for own in rules[order]]
    )
    best = grades.max(axis=0)
    near_tie = (best >= 0.5) & ((best - grades < 0.00025) & (grades != best)).any(axis=0)
    return np.where(best < 0.5, 0, ids[order][grades.argmax(axis=0)]), near_tie
