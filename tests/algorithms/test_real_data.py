"""Real scenes and files. Most of these skip where the data folder is absent."""

import numpy as np
import pytest
from osgeo import gdal

from support.files import SAMPLE, box, burn, external, read, read_features, real_scene, write_rois
from support.processing import legend_of, run

SCENES = ("pines", "pines8", "tm5", "etm7", "sentinel2", "oldmap")


def test_the_default_classifier_on_the_sample(tmp_path):
    given = {
        "INPUT": SAMPLE / "pines.tif",
        "ROI": SAMPLE / "train.gpkg",
        "VALIDATION": SAMPLE / "test.gpkg",
    }
    result = run("fuzzy", **given, CLASS_FIELD="class_id", CONTEXT=2, OUTPUT=tmp_path / "m.tif")
    assert result["OVERALL_ACCURACY"] > 0.88


@pytest.mark.parametrize(("context", "least"), [(0, 0.83), (2, 0.865)])
def test_mean_accuracy(context, least, tmp_path):
    settings = {"REJECT": 2, "CONTEXT": context, "OUTPUT": tmp_path / "m.tif"}
    scores = [run("fuzzy", **real_scene(name), **settings)["OVERALL_ACCURACY"] for name in SCENES]
    assert np.mean(scores) >= least


def test_the_rejected_share_of_test_pixels_is_near_the_rate(tmp_path):
    shares = []
    for given in map(real_scene, SCENES):
        path = run("fuzzy", **given, OUTPUT=tmp_path / "m.tif")["OUTPUT"]
        shares.append(
            run("accuracy", INPUT=path, REFERENCE=given["VALIDATION"], CLASS_FIELD="class_id")[
                "REJECTED"
            ]
        )
    assert 0.02 <= np.mean(shares) <= 0.09
    assert max(shares) <= 0.15


def test_forgotten_water_is_rejected_discovered_and_then_mapped(tmp_path):
    given, output, model = real_scene("tm5"), tmp_path / "m.tif", tmp_path / "m.json"
    water = burn(given["VALIDATION"], given["INPUT"]) == 4
    rows = [
        (f["geometry"].ExportToWkt(), f["class_id"])
        for f in read_features(given["ROI"])
        if f["class_id"] != 4
    ]
    stack = {"INPUT": given["INPUT"], "EXTRA": given["EXTRA"]}

    def train(name):
        run(
            "fuzzy",
            **stack,
            ROI=write_rois(tmp_path / name, rows, 32622),
            CLASS_FIELD="class",
            OUTPUT=output,
            MODEL=model,
        )
        return read(output)[water]

    assert (train("dry.gpkg") == 0).mean() >= 0.95
    first = read_features(
        run("discover", **stack, MODEL=model, OUTPUT=tmp_path / "c.gpkg")["OUTPUT"]
    )[0]
    rows.append((first["geometry"].ExportToWkt(), first["class_id"]))
    assert (train("wet.gpkg") == first["class_id"]).mean() >= 0.95


def test_selected_bands_beat_the_papers_and_small_classes_are_regularised(tmp_path):
    given, output = real_scene("pines"), tmp_path / "m.tif"
    choices = run("selectbands", **given)["SELECTED"], real_scene("pines8")["BANDS"], ""
    ours, papers, every = (
        run("maxlikelihood", **{**given, "BANDS": bands}, OUTPUT=output) for bands in choices
    )
    assert ours["OVERALL_ACCURACY"] >= papers["OVERALL_ACCURACY"] + 0.1
    assert "'Oats'" in every.warnings
    assert "'Woods'" not in every.warnings


def test_gabor_and_the_network_on_the_mosaics(tmp_path):
    scores = []
    for given in (real_scene(f"brodatz-{letter}") for letter in "abc"):
        given["INPUT"] = run("gabor", **given, OUTPUT=tmp_path / "t.tif")["OUTPUT"]
        scores.append(run("neuralnetwork", **given, OUTPUT=tmp_path / "m.tif")["OVERALL_ACCURACY"])
    assert np.mean(scores) >= 0.92


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("enmap-bad-bands/enmap_potsdam_tile_128_96.tif", "Bands used (218 of 224)"),
        ("envi-cubes/ang20160910t185702_2rdn_img", "1-425 (376.44 to 2500.12 nm)"),
        ("envi-cubes/ang20170323t202244_rdn_7000-7010", "1-425 (376.86 to 2500.54 nm)"),
        ("envi-cubes/envi", "1-177 (460 to 2409 nm)"),
        ("envi-cubes/envi_wl_fwhm.bsq", "(1 of 2): 2 (500 nm)"),
        ("envi-cubes/envi_wl_implicit_nm.bsq", "1 (400 nm), 2 (500 nm)"),
        ("envi-cubes/envi_wl_implicit_um.bsq", "1 (400 nm), 2 (500 nm)"),
        ("envi-cubes/prm20231110t071521_rdn_two_px", "1-246 (350.555 to 1045.65 nm)"),
        ("envi-no-georeference/can_tmr.img", "1 (485 nm), 2 (560 nm)"),
        ("moffett/moffett.tif", "Bands used (159 of 159)"),
        ("slovenia-class-zero/scene1_cloudy.tif", "Bands used (13 of 13)"),
    ],
)
def test_real_rasters_are_read_as_gdal_reads_them(name, expected, tmp_path):
    path = external(f"samples/{name}")
    assert expected in run("kmeans", INPUT=path, CLASSES=2, OUTPUT=tmp_path / "k.tif").log
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(2)
    stored = band.ReadAsArray()
    values = np.where(stored == band.GetNoDataValue(), np.nan, stored * (band.GetScale() or 1))
    centred = read(
        run("pca", INPUT=path, BANDS="2", COMPONENTS=1, OUTPUT=tmp_path / "p.tif")["OUTPUT"]
    )
    assert centred == pytest.approx(values - np.nanmean(values), abs=1e-3, nan_ok=True)


def test_a_raster_of_labels_can_be_assessed(tmp_path):
    path = external("samples/enmap-bad-bands/labels.tif")
    labels, transform = read(path), gdal.Open(str(path)).GetGeoTransform()
    rows = [
        (box(c, r, c + 1, r + 1, transform), int(labels[r, c]))
        for r, c in np.argwhere(labels > 0).tolist()
    ]
    rois = write_rois(tmp_path / "r.gpkg", rows)
    assert run("accuracy", INPUT=path, REFERENCE=rois, CLASS_FIELD="class")["OVERALL_ACCURACY"] == 1


def test_class_0_with_no_name_and_a_cloudy_second_date(tmp_path):
    folder, output, model = (
        external("samples/slovenia-class-zero"),
        tmp_path / "m.tif",
        tmp_path / "m.json",
    )
    fields = {"CLASS_FIELD": "LULC_ID", "NAME_FIELD": "LULC_NAME"}
    clear = run(
        "fuzzy",
        INPUT=folder / "scene2.tif",
        ROI=folder / "LULC.gpkg",
        **fields,
        OUTPUT=output,
        MODEL=model,
    )
    assert [row[:2] for row in legend_of(output)[::6]] == [(0, "0"), (9, "Unclassified")]
    cloudy = run("applymodel", INPUT=folder / "scene1_cloudy.tif", MODEL=model, OUTPUT=output)
    assert clear["REJECTED"] < 0.1 < 0.9 < cloudy["REJECTED"]
