import json

import numpy as np
import pytest
from osgeo import gdal

from support.files import SAMPLE, TRANSFORM, band_names, burn, no_data_of, read, real_scene
from support.formulas import plain_trapezoid_map
from support.processing import legend_of, run

# Per cent of test pixels that the symmetric and the median trapezoids reject.
REJECTED_SHARES = {
    "pines": (83.3, 99.9),
    "pines8": (21.4, 36.8),
    "tm5": (53.6, 42.5),
    "etm7": (79.1, 93.3),
    "sentinel2": (74.1, 89.9),
    "oldmap": (5.5, 21.2),
}


def check_against_formula(parameters, method, tmp_path):
    result = run("fuzzy", **parameters, METHOD=method, OUTPUT=tmp_path / "map.tif")
    paths = [parameters["INPUT"], *parameters.get("EXTRA", [])]
    mapped = read(result["OUTPUT"])
    image = np.concatenate([read(path).reshape(-1, *mapped.shape) for path in paths])
    if parameters["BANDS"]:
        image = image[[int(number) - 1 for number in parameters["BANDS"].split(",")]]
    valid = (image != no_data_of(paths[0])).all(axis=0)
    training = np.where(valid, burn(parameters["ROI"], paths[0]), -1)
    expected, near_tie = plain_trapezoid_map(image, training, method)
    assert np.array_equal(mapped[valid & ~near_tie], expected[valid & ~near_tie])
    assert (mapped[~valid] == 255).all()
    assert result["REJECTED"] == pytest.approx((expected[valid] == 0).mean())
    return mapped


@pytest.mark.parametrize("method", [0, 1])
def test_the_sample_is_mapped_as_the_plain_formula_says(method, tmp_path):
    parameters = {
        "INPUT": SAMPLE / "pines.tif",
        "BANDS": "4,5,6,8,9,14,15,20",
        "ROI": SAMPLE / "train.gpkg",
        "CLASS_FIELD": "class_id",
    }
    assert len(np.unique(check_against_formula(parameters, method, tmp_path))) > 10


@pytest.mark.parametrize("method", [0, 1])
@pytest.mark.parametrize("name", [*REJECTED_SHARES, "brodatz-a", "brodatz-b", "brodatz-c"])
def test_real_scenes_are_mapped_as_the_plain_formula_says(name, method, tmp_path):
    parameters = real_scene(name)
    mapped = check_against_formula(parameters, method, tmp_path)
    if name in REJECTED_SHARES:
        tested = mapped[(burn(parameters["VALIDATION"], parameters["INPUT"]) > 0) & (mapped < 255)]
        assert 100 * (tested == 0).mean() == pytest.approx(REJECTED_SHARES[name][method], abs=0.051)


def test_the_map_is_a_tiled_compressed_geotiff_on_the_input_grid(scene):
    dataset = gdal.Open(scene.run()["OUTPUT"])
    assert dataset.GetGeoTransform() == TRANSFORM
    assert dataset.GetSpatialRef().GetAuthorityCode(None) == "32633"
    assert dataset.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
    assert dataset.GetRasterBand(1).GetBlockSize() == [256, 256]
    assert dataset.GetMetadataItem("REJECT_VALUE") == "0"
    left = sorted(path.name for path in scene.output.parent.iterdir())
    assert left == ["map.qml", "map.tif", "map.tif.aux.xml"]


def test_the_legend_travels_with_the_file(scene):
    scene.run(NAME_FIELD="name")
    rows = legend_of(scene.output)
    assert [row[:2] for row in rows] == [
        (1, "forest"),
        (2, "soil"),
        (3, "water"),
        (0, "Unclassified"),
    ]
    assert rows[-1][2] == "#000000"
    assert len({row[2] for row in rows}) == 4

    dataset = gdal.Open(str(scene.output))
    assert dataset.GetGeoTransform()  # GDAL 3.6 reads the .aux.xml only now
    band = dataset.GetRasterBand(1)
    assert band.GetCategoryNames() == ["Unclassified", "forest", "soil", "water"]
    assert "#" + bytes(band.GetColorTable().GetColorEntry(2)[:3]).hex() == rows[1][2]
    assert band.GetDefaultRAT().GetValueAsString(3, 1) == "water"


def test_the_log_tells_bands_pixels_and_rejected_share(scene):
    result = scene.run(METHOD=0, BANDS="2,4", NAME_FIELD="name")
    assert "Bands used (2 of 4): 2, 4" in result.log
    assert "2 soil: 210 pixels" in result.log
    assert f"Rejected {100 * (read(scene.output) == 0).mean():.1f} %" in result.log


def test_memberships_and_confidence_follow_the_formula(scene):
    folder = scene.folder
    scene.run(METHOD=0, NAME_FIELD="name", MEMBERSHIP=folder / "m.tif", CONFIDENCE=folder / "c.tif")
    forest = scene.values[:, burn(scene.rois, scene.image, "class") == 1]
    spread = np.abs(scene.values.T - forest.mean(axis=1)) / forest.std(axis=1, ddof=1)
    memberships = read(folder / "m.tif")
    assert memberships[0] == pytest.approx(np.clip(2 - spread.T, 0, 1).min(axis=0), abs=1e-6)
    assert band_names(folder / "m.tif") == ["forest", "soil", "water"]
    _, second, best = np.sort(memberships, axis=0)
    assert np.array_equal(read(folder / "c.tif"), [best, best - second])


def test_the_least_membership_moves_the_threshold(scene):
    mapped = scene.map(METHOD=0, MIN_MEMBERSHIP=0.2, MEMBERSHIP=scene.folder / "m.tif")
    assert np.array_equal(mapped == 0, read(scene.folder / "m.tif").max(axis=0) < 0.2)


@pytest.mark.parametrize("method", [0, 1, 2])
def test_without_rejection_even_pixels_outside_every_rule_get_their_class(scene, method):
    assert np.array_equal(scene.map(METHOD=method, REJECT=2), scene.truth)


def test_a_rule_that_rejects_much_comes_with_advice(scene):
    assert "Try calibrated rejection" in scene.run(METHOD=1).warnings
    assert not scene.run(METHOD=1, REJECT=1).warnings


def test_an_edited_model_changes_the_map_and_its_legend(scene):
    path = scene.folder / "model.json"
    scene.run(METHOD=0, MODEL=path)
    model = json.loads(path.read_text())
    model["classes"][0].update(name="woods", color="0,99,0", id=7)
    model["classifier"]["classes"][0]["trapezoids"] = [{"a": 0, "b": 0, "c": 200, "d": 200}] * 4
    path.write_text(json.dumps(model))
    result = run("applymodel", INPUT=scene.image, MODEL=path, OUTPUT=scene.output)
    assert result["REJECTED"] == 0
    assert (read(scene.output)[:, :20] == 7).all()
    assert legend_of(scene.output)[0] == (7, "woods", "#006300")
