"""The figures of the texture, genetic, unsupervised and training-data methods."""

from __future__ import annotations

import itertools
import time
from collections.abc import Iterator

import numpy as np
from osgeo import gdal
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score

from .harness import print_table, run, work_folder
from .labelled import Labelled, have_data, with_mean
from .scenes import SIX_SCENES, read, real_scene

_MOSAICS = ("brodatz-a", "brodatz-b", "brodatz-c")
_SEEDS = 10


def _texture_rows() -> Iterator[list[str]]:
    texture, output = work_folder() / "t.tif", work_folder() / "map.tif"
    for title, settings in (("Defaults", {}), ("SMOOTHING 0, as published", {"SMOOTHING": 0})):
        scores = []
        for given in map(real_scene, _MOSAICS):
            run("gabor", **given, **settings, OUTPUT=texture)
            result = run("neuralnetwork", **{**given, "INPUT": texture}, OUTPUT=output)
            scores.append(100 * result["OVERALL_ACCURACY"])
        yield with_mean(title, scores)


def _genetic_rows() -> Iterator[list[str]]:
    given = {
        **real_scene("tm5"),
        "BANDS": "2-4",
        "SAMPLES": 90,
        "OUTPUT": work_folder() / "map.tif",
    }
    methods = (("Thresholds", 0, 1667), ("Centres", 1, 204))
    for (title, method, most), start, target in itertools.product(methods, (0, 1), (0.97, 1)):
        settings, started = (
            {"METHOD": method, "GENERATIONS": most, "START": start, "TARGET": target},
            time.perf_counter(),
        )
        results = [run("genetic", **given, **settings, SEED=seed) for seed in range(_SEEDS)]
        seconds = (time.perf_counter() - started) / _SEEDS
        trained, generations, held_out = (
            np.array([result[key] for result in results])
            for key in ("TRAINING_ACCURACY", "GENERATIONS_RUN", "OVERALL_ACCURACY")
        )
        yield [
            title,
            ("statistical", "random")[start],
            f"{100 * target:g}",
            f"{100 * trained.mean():.1f} ({100 * trained.min():.1f})",
            f"{np.median(generations):g} ({generations.max()})",
            f"{100 * held_out.mean():.1f}",
            f"{seconds:.1f}",
        ]


def _clustering_rows() -> Iterator[list[str]]:
    scores: dict[str, list[float]] = {
        "**variational**": [],
        "kmeans": [],
        "scikit-learn k-means": [],
    }
    for scene in map(Labelled, SIX_SCENES):
        truth = np.maximum(scene.train, scene.test)
        count = len(np.unique(truth[truth > 0]))
        for title, own in scores.items():
            if title.startswith("scikit"):
                pixels, mapped = scene.pixels(scene.valid)[0], np.zeros(truth.shape)
                mapped[scene.valid] = KMeans(count, n_init=10, random_state=0).fit_predict(
                    pixels / pixels.std(axis=0)
                )
            else:
                result = run(
                    title.strip("*"), **scene.given, CLASSES=count, OUTPUT=work_folder() / "map.tif"
                )
                mapped = read(result["OUTPUT"])
            own.append(adjusted_rand_score(truth[truth > 0], mapped[truth > 0]))
    return (with_mean(title, own, 3) for title, own in scores.items())


def _selection_rows() -> Iterator[list[str]]:
    given = real_scene("pines")
    choices = {
        "selectbands": run("selectbands", **given)["SELECTED"],
        "The paper's": real_scene("pines8")["BANDS"],
    }
    for title, bands in choices.items():
        result = run("maxlikelihood", **{**given, "BANDS": bands}, OUTPUT=work_folder() / "map.tif")
        yield [title, bands, f"{100 * result['OVERALL_ACCURACY']:.1f}"]


def _planted_ranks(name: str) -> list[int]:
    """Give each polygon in turn a wrong class, unless it is its class's only one."""
    given, random, folder = real_scene(name), np.random.default_rng(0), work_folder()
    source = gdal.OpenEx(str(given["ROI"]))
    classes = {feature.GetFID(): feature["class_id"] for feature in source.GetLayer(0)}
    ranks = []
    for place, (fid, own) in enumerate(classes.items()):
        if list(classes.values()).count(own) > 1:
            wrong = random.choice(sorted(set(classes.values()) - {own}))
            planted = gdal.VectorTranslate(str(folder / "planted.gpkg"), source)
            planted.ExecuteSQL(
                f'UPDATE "{planted.GetLayer(0).GetName()}" SET class_id = {wrong} WHERE fid = {fid}'
            )
            del planted
            run(
                "inspect", **{**given, "ROI": folder / "planted.gpkg"}, OUTPUT=folder / "ranks.gpkg"
            )
            checked = gdal.OpenEx(str(folder / "ranks.gpkg"))
            ranks.append([feature["rank"] for feature in checked.GetLayer(0)][place])
    return ranks


def main() -> None:
    if not have_data():
        return
    print_table("Gabor and the network: per cent right", ("", *_MOSAICS, "mean"), _texture_rows())
    print_table(
        f"Genetic training on tm5 bands 2-4, 90 samples, {_SEEDS} seeds",
        (
            "Method",
            "Start",
            "TARGET",
            "Training %, mean (least)",
            "Generations, median (most)",
            "Held-out %",
            "Seconds",
        ),
        _genetic_rows(),
    )
    print_table(
        "Adjusted Rand index on labelled pixels", ("", *SIX_SCENES, "mean"), _clustering_rows()
    )
    print_table(
        "Eight bands of pines under maximum likelihood",
        ("Choice", "Bands", "Per cent right"),
        _selection_rows(),
    )
    print_table(
        "Where inspect ranks a polygon that was given a wrong class",
        ("Scene", "Trials", "First", "In the first three"),
        (
            (name, len(ranks), ranks.count(1), sum(rank <= 3 for rank in ranks))
            for name in SIX_SCENES
            for ranks in [_planted_ranks(name)]
        ),
    )
