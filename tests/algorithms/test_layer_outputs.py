"""Vector results beside the user's other files."""

import pytest
from osgeo import gdal, ogr

from support.files import read_features
from support.processing import legend_of, refusal, run


@pytest.fixture
def discovery(scene):
    scene.run(MODEL=scene.folder / "m.json")
    scene.values[:, 35:] += 60
    return {"INPUT": scene.raster("new.tif"), "MODEL": scene.folder / "m.json"}


def test_a_map_and_a_layer_of_one_name_keep_both_styles(scene, discovery):
    layer = scene.output.with_suffix(".gpkg")
    assert "map.vector.qml" in run("discover", **discovery, OUTPUT=layer).warnings
    assert len(legend_of(scene.output)) == 4

    run("discover", **discovery, OUTPUT=scene.folder / "site.gpkg")
    style = (scene.folder / "site.qml").read_bytes()
    assert "site.vector.qml" in scene.run(OUTPUT=scene.folder / "site.tif").warnings
    assert (scene.folder / "site.vector.qml").read_bytes() == style
    assert len(legend_of(scene.folder / "site.tif")) == 4


def test_a_csv_keeps_the_geometry(scene, discovery):
    first, *_ = read_features(run("discover", **discovery, OUTPUT=scene.folder / "c.csv")["OUTPUT"])
    assert first["geometry"].GetArea() == 100 * int(first["pixels"])


def test_a_geopackage_of_several_layers_is_added_to_but_never_replaced(scene, discovery):
    path = scene.folder / "project.gpkg"
    gdal.VectorTranslate(str(path), str(scene.rois), layerName="one")
    gdal.VectorTranslate(str(path), str(scene.rois), layerName="two", accessMode="update")
    assert "would delete its layers one, two" in refusal("discover", **discovery, OUTPUT=path)
    run("discover", **discovery, OUTPUT=f"ogr:dbname='{path}' table=\"new_layer\" (geom)")
    store = ogr.Open(str(path))
    assert {layer.GetName() for layer in store} == {"one", "two", "new_layer"}
