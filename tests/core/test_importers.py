"""The importers on small files written here, in the layouts of ENVI and SCP."""

import html
import io
import tempfile
import time
import zipfile
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from osgeo import gdal, ogr

from support.files import EPSG, ROOT, TRANSFORM, reference, write_raster
from trapezia.core.errors import Cancelled, TrapeziaError
from trapezia.core.feedback import Feedback
from trapezia.core.importers import limits
from trapezia.core.importers.layer import import_layer
from trapezia.core.raster.source import Source, inspect_file
from trapezia.core.text import decode

UTM = reference(EPSG).ExportToWkt()
SQUARE, HOLE = "0 0 8 0 8 8 0 8 0 0", "2 2 4 2 4 4 2 4 2 2"


def polygon(outer=SQUARE, *holes):
    def side(tag, ring):
        return f"<{tag}><LinearRing><Coordinates>\n{ring}\n</Coordinates></LinearRing></{tag}>"

    rings = side("Exterior", outer) + "".join(side("Interior", hole) for hole in holes)
    return f"<Polygon>{rings}</Polygon>"


def shape(tag, coordinates):
    return f"<{tag}><Coordinates>{coordinates}</Coordinates></{tag}>"


def geometry(*shapes, crs=UTM):
    return f"<GeometryDef><CoordSysStr>{crs}</CoordSysStr>{''.join(shapes)}</GeometryDef>"


def pixels(coordinates, grid="none"):
    body = f"<SpatialRef>{grid}</SpatialRef><Coordinates>{coordinates}</Coordinates>"
    return f"<PixelDef>{body}</PixelDef>"


def region(name="water", body=None, color="0,0,255"):
    body = geometry(polygon()) if body is None else body
    return f'<Region name="{name}" color="{color}">\n{body}\n</Region>\n'


def xml(*regions, declared="UTF-8"):
    head = f'<?xml version="1.0" encoding="{declared}"?>\n' if declared else ""
    return f'{head}<RegionsOfInterest version="1.1">\n{"".join(regions)}</RegionsOfInterest>\n'


BLOCKS = {"grass": [(1, 1), (2, 1), (3, 2)], "soil": [(6, 4), (5, 4)], "road": [(4, 3), (4, 4)]}


def ascii_export(blocks=BLOCKS, columns="ID X Y", row="{i:6} {x:5} {y:5}", gap="\n"):
    head = ["; ENVI Output of ROIs (4.8)", f"; Number of ROIs: {len(blocks)}"]
    head.append("; File Dimension: 6 x 4")
    for index, (name, block) in enumerate(blocks.items()):
        head += [";", f"; ROI name: {name}", f"; ROI rgb value: {{{index}, 205, 0}}"]
        head.append(f"; ROI npts: {len(block)}")
    body = (
        "".join(row.format(i=i, x=x, y=y) + "\n" for i, (x, y) in enumerate(block, 1))
        for block in blocks.values()
    )
    return "\n".join([*head, f";   {columns}", gap.join(body)])


def archive(entries, compression=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", compression) as file:
        for name, content in entries.items():
            file.writestr(zipfile.ZipInfo(name), content, compression)
    return buffer.getvalue()


def vector_files(name, fields, rows):
    """A dataset's files by name. Rows are (WKT, *values)."""
    with tempfile.TemporaryDirectory() as folder:
        driver = ogr.GetDriverByName("GPKG" if name.endswith("gpkg") else "ESRI Shapefile")
        store = driver.CreateDataSource(str(Path(folder, name)))
        layer = store.CreateLayer("training", reference(EPSG))
        for field, value in zip(fields, rows[0][1:]):
            kind = ogr.OFTInteger if isinstance(value, int) else ogr.OFTString
            layer.CreateField(ogr.FieldDefn(field, kind))
        for wkt, *values in rows:
            feature = ogr.Feature(layer.GetLayerDefn())
            feature.SetGeometry(wkt and ogr.CreateGeometryFromWkt(wkt))
            for index, value in enumerate(values):
                feature.SetField(index, value)
            layer.CreateFeature(feature)
        del feature, layer, store
        return {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}


RING = "MULTIPOLYGON (((0 0,0 8,8 8,8 0,0 0),(2 2,4 2,4 4,2 4,2 2)),((9 9,9 10,10 10,10 9,9 9)))"
PATCH = "MULTIPOLYGON (((20 0,20 3,23 3,23 0,20 0)))"
SCP_FIELDS = "MC_ID", "MC_name", "C_ID", "C_name", "SCP_UID"
SCP_ROWS = [
    (RING, 7, "old name", 1, "lake", "a"),
    (PATCH, 2, "crops", 2, "maize", "b"),
    (PATCH, 2, "crops", 3, "rice", "c"),
]
MACROCLASSES = [["2", 'Farmer\'s "field"', "#00ff00"], ["7", "水体", "#0000ff"]]


def signature_list(macroclasses=MACROCLASSES, ids="abc"):
    text = macroclasses if isinstance(macroclasses, str) else repr(macroclasses)
    body = "".join(f'<signature ID="{i}"><COLOR>#{i * 6}</COLOR></signature>' for i in ids)
    return f'<signaturelist MCID_LIST="{html.escape(text)}">{body}</signaturelist>'


def scp_entries(name="t.gpkg", rows=SCP_ROWS, fields=SCP_FIELDS):
    return {**vector_files(name, fields, rows), "t.slf": signature_list()}


class Import:
    """Imports some content, and keeps the log."""

    def __init__(self, content, raster=None, name="rois.txt", **options):
        warnings, lines = [], []
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, name)
            path.write_bytes(content.encode() if isinstance(content, str) else content)
            feedback = Feedback(lines.append, warnings.append)
            raster = raster and inspect_file(Source(str(raster)))
            self.layer = import_layer(path, raster, feedback=feedback, **options)
            assert list(Path(folder).iterdir()) == [path]
        self.warnings, self.log = "\n".join(warnings), "\n".join(lines)
        self.classes = [tuple(entry) for entry in self.layer.classes]
        self.names = [entry.name for entry in self.layer.classes]
        self.shapes = [ogr.CreateGeometryFromWkb(wkb) for _, wkb in self.layer.features]
        self.counts = Counter(entry.name for entry, _ in self.layer.features)
        self.areas = [each.GetArea() for each in self.shapes if not self.layer.is_points]
        self.points = [each.GetPoint_2D() for each in self.shapes if self.layer.is_points]

    def is_in(self, epsg):
        return reference(self.layer.crs).IsSame(reference(epsg))


def refusal(content, **options):
    with pytest.raises(TrapeziaError) as caught:
        Import(content, **options)
    return str(caught.value)


@pytest.fixture
def image(tmp_path):
    return write_raster(tmp_path / "image.tif", np.ones((4, 6), np.uint8))


class TestEnviXml:
    def test_polygons_keep_their_holes_names_colours_and_crs(self):
        triangle = geometry(polygon("10 0 14 0 10 3"))  # left open
        found = Import(
            xml(region("lake", geometry(polygon(SQUARE, HOLE))), region("城区", triangle, "9,8,7"))
        )
        assert found.classes == [(1, "lake", "#0000ff"), (2, "城区", "#090807")]
        assert found.areas == [60, 6]
        assert found.is_in(EPSG)
        assert not found.warnings

    def test_points_make_a_point_layer(self):
        found = Import(
            xml(region(body=geometry(shape("Point", "1.5 2"), shape("Point", "3 4 5 6"))))
        )
        assert found.points == [(1.5, 2), (3, 4), (5, 6)]

    def test_pixel_polygons_follow_the_raster(self, image):
        content = xml(region(body=geometry(polygon("1 1 3 1 3 2 1 2"), crs="none")))
        found = Import(content, image)
        assert found.shapes[0].GetEnvelope() == (500_010, 500_030, 3_999_980, 3_999_990)
        assert found.is_in(EPSG)
        assert not found.warnings
        alone = Import(content)
        assert alone.shapes[0].GetEnvelope() == (1, 3, -2, -1)
        assert alone.layer.crs == ""
        assert "no georeference" in alone.warnings

    def test_picked_pixels_are_column_and_row_from_zero(self, image):
        found = Import(xml(region(body=pixels("0 0 5 3"))), image)
        assert found.points == [(500_005, 3_999_995), (500_055, 3_999_965)]

    def test_picked_pixels_can_bring_their_own_grid(self, image):
        def content(dims, rotation=0):
            grid = f"tiePoint=0,0,1000,2000 pixelSize=30,20 dims={dims} rotation={rotation}"
            return xml(region(body=pixels("2 1", f"coordSys={{{UTM}}} {grid}")))

        found = Import(content("6,4"))
        assert found.points == [(1075, 1970)]
        assert found.is_in(EPSG)
        assert "grid that the file describes" in found.warnings
        assert Import(content("6,4"), image).points == [(500_025, 3_999_985)]
        assert Import(content("60,40"), image).points == [(1075, 1970)]
        assert "give it as RASTER" in Import(content("6,4", 30)).warnings

    def test_points_among_polygons_become_squares(self, image):
        body = geometry(polygon(), shape("Point", "50 60")) + pixels("1 0")
        found = Import(xml(region(body=body)), image)
        assert found.areas == pytest.approx([64, 1e-4, 100])
        assert found.shapes[1].Centroid().GetPoint_2D() == pytest.approx((50, 60))
        assert found.shapes[2].GetEnvelope() == (500_010, 500_020, 3_999_990, 4_000_000)
        assert "2 points became small squares" in found.warnings

    def test_pixels_among_map_coordinates_need_the_raster(self):
        assert "RASTER" in refusal(xml(region(), region("other", pixels("1 1"))))

    def test_a_second_crs_is_reprojected(self):
        degrees = geometry(shape("Point", "15 0"), crs=reference(4326).ExportToWkt())
        found = Import(xml(region(body=geometry(shape("Point", "1 2"))), region("b", degrees)))
        assert found.points[1] == pytest.approx((500_000, 0), abs=1e-3)  # the zone's origin

    def test_a_point_that_cannot_be_reprojected_is_refused(self):
        degrees = geometry(shape("Point", "15 500"), crs="EPSG:4326")
        assert "Cannot move" in refusal(xml(region(), region("b", degrees)))

    @pytest.mark.parametrize("system", ["PROJCS[broken", 'LOCAL_CS["Arbitrary"]', "/some/file"])
    def test_an_unusable_crs_is_reported(self, system):
        found = Import(xml(region(body=geometry(polygon(), crs=system))))
        assert (found.layer.crs, found.shapes[0].GetEnvelope()) == ("", (0, 8, 0, 8))
        assert "Cannot use the coordinate system" in found.warnings

    def test_nothing_is_dropped_silently(self):
        odd = geometry(polygon(SQUARE, "1 1"), polygon("1 1 2 2"), shape("LineString", "0 0 1 1"))
        found = Import(
            xml(
                region("bright", "<ThresholdDef/>"), region("void", ""), "<Note/>", region("b", odd)
            )
        )
        assert found.classes == [(3, "b", "#0000ff")]
        for words in ("'bright': 1 × band threshold", "'void'", "'note'", "1 × line", "1 × hole"):
            assert words in found.warnings
        assert "1 × polygon with under 3 corners" in found.warnings

    def test_a_file_of_thresholds_alone_says_so(self):
        assert "band threshold" in refusal(xml(region(body="<ThresholdDef/>")))

    def test_same_names_merge_and_missing_ones_are_made(self):
        found = Import(xml(region("Forest"), region("forest "), region(""), region("")))
        assert found.counts == {"Forest": 2, "Class 3": 1, "Class 4": 1}
        assert "'Forest'" in found.warnings

    def test_odd_colours_are_reported(self):
        found = Import(xml(region("a", color="300,0,0"), region("b", color="0,0,0")))
        assert "Cannot read the colour of 'a'" in found.warnings
        assert "'b' is black" in found.warnings

    @pytest.mark.parametrize(
        ("written", "name"),
        [
            ("&lt;b&gt;&amp;&quot;=1+1", '<b>&"=1+1'),
            ("sand & gravel", "sand & gravel"),
            ("&#x6C34;&#20307;", "水体"),
            ("a&#xD800;&#0;b", "a\ufffd\ufffdb"),
        ],
    )
    def test_names_survive_markup(self, written, name):
        assert Import(xml(region(written))).names == [name]

    def test_comments_and_cdata(self):
        ring = "0 0 8 0 <!-- 角 <![CDATA[ & --> 8 8 <![CDATA[0 8]]>"
        assert Import(xml(region(body=geometry(polygon(ring))))).areas == [64]

    def test_entities_are_not_expanded(self):
        doctype = '<!DOCTYPE r [<!ENTITY a "xx"><!ENTITY b "&a;&a;">]>'
        assert Import(doctype + xml(region("&b;"), declared="")).names == ["&b;"]

    @pytest.mark.parametrize(
        ("ring", "words"),
        [
            ("0 0 1 1 2", "odd number"),
            ("0,5 0 1 1 2 0", "'0,5'"),
            ("0 0 1 1_0 2 0", "'1_0'"),
            ("0 0 1 nan 2 0", "nan"),
            ("0 0 1 1e300 2 0", "limit"),
        ],
    )
    def test_bad_coordinates_name_the_roi(self, ring, words):
        message = refusal(xml(region("lake", geometry(polygon(ring)))))
        assert "'lake'" in message
        assert words in message

    def test_broken_and_foreign_xml(self):
        assert "not well-formed" in refusal(xml(region())[:-30])
        assert "2 root elements" in refusal(xml(region()) + xml(region()))
        assert "not well-formed" in refusal('<é="x"/>')
        assert "'kml'" in refusal("<kml/>")


class TestEnviAscii:
    CENTRES = tuple((x - 0.5, 0.5 - y) for block in BLOCKS.values() for x, y in block)

    def test_pixels_count_from_one(self, image):
        found = Import(ascii_export(), image)
        assert found.classes[:2] == [(1, "grass", "#00cd00"), (2, "soil", "#01cd00")]
        assert found.points[0] == (500_005, 3_999_995)
        assert found.points[3] == (500_055, 3_999_965)
        assert not found.warnings

    @pytest.mark.parametrize(
        "layout",
        [
            {},
            {"gap": ""},
            {"gap": "\n\n\n"},
            {"row": "{i} {x} {y}\n"},
            {"columns": "X Y", "row": "{x} {y}"},
            {"columns": "X Y", "row": "{x} {y}", "gap": ""},
            {"columns": "ID,X,Y", "row": "{i},{x},{y}", "gap": ",,\n"},
            {"columns": "ID\tX\tY", "row": "{i}\t{x}\t{y}"},
            {
                "columns": "ID X Y Map X Map Y Lat Lon B1 B2",
                "row": "{i} {x} {y} 271460.00 3290891.00 29.7 -95.3 NaN ******",
            },
        ],
    )
    def test_layouts(self, layout):
        found = Import(ascii_export(**layout))
        assert tuple(found.points) == self.CENTRES
        assert found.counts == {"grass": 3, "soil": 2, "road": 2}
        assert "header" not in found.warnings

    def test_joined_exports(self):
        found = Import("".join(ascii_export({name: block}) for name, block in BLOCKS.items()))
        assert found.counts == {"grass": 3, "soil": 2, "road": 2}

    def test_two_joined_exports_of_several_rois(self):
        found = Import(ascii_export() + ascii_export({"a": [(1, 2)], "b": [(1, 3), (1, 4)]}))
        assert found.counts == {"grass": 3, "soil": 2, "road": 2, "a": 1, "b": 2}

    def test_an_empty_roi_does_not_shift_the_others(self):
        found = Import(ascii_export({"a": [(1, 1)], "void": [], "b": [(2, 2), (3, 3)]}))
        assert [(n, name) for n, name, _ in found.classes] == [(1, "a"), (3, "b")]
        assert found.counts == {"a": 1, "b": 2}
        assert "'void'" in found.warnings

    def test_a_wrong_count_does_not_shift_the_others(self):
        found = Import(ascii_export().replace("npts: 3", "npts: 4"))
        assert found.counts == {"grass": 3, "soil": 2, "road": 2}
        assert "'grass' has 3 points, but the header says 4" in found.warnings

    def test_a_file_cut_short(self):
        found = Import("\n".join(ascii_export().split("\n")[:-5]))
        assert found.counts == {"grass": 3, "soil": 1}
        assert "'road' has 0 points, but the header says 2" in found.warnings

    def test_rows_that_could_be_any_rois_are_refused(self):
        content = ascii_export(columns="X Y", row="{x} {y}", gap="").replace("npts: 3", "npts: 4")
        assert "cannot be matched" in refusal(content)

    def test_a_bad_row_is_named(self):
        assert "line 24: '1 2.5 1'" in refusal(ascii_export(gap="") + "1 2.5 1")

    @pytest.mark.parametrize("columns", ["B1 B2 B3", "ID Map X Map Y", "File X, File Y, B1"])
    def test_other_columns_are_not_taken_for_pixels(self, columns):
        assert "X and Y are needed" in refusal(ascii_export(columns=columns))

    def test_another_image_is_noticed(self, tmp_path):
        small = write_raster(tmp_path / "small.tif", np.ones((4, 5), np.uint8))
        found = Import(ascii_export(), small)
        assert "6 x 4 pixels, but RASTER has 5 x 4" in found.warnings
        assert "1 feature with pixel positions outside" in found.warnings

    def test_rotated_and_unreferenced_rasters(self, tmp_path):
        values = np.ones((4, 6), np.uint8)
        turned = write_raster(tmp_path / "a.tif", values, (100, 8, 6, 200, 6, -8))
        assert Import(ascii_export(), turned).points[1] == (100 + 12 + 3, 200 + 9 - 4)
        plain = Import(ascii_export(), write_raster(tmp_path / "b.tif", values, None, None))
        assert (tuple(plain.points), plain.warnings) == (self.CENTRES, "")

    def test_a_raster_placed_by_control_points(self, tmp_path):
        path = write_raster(tmp_path / "a.tif", np.ones((4, 6), np.uint8), None, None)
        turned = (TRANSFORM[0], 8, 6, TRANSFORM[3], 6, -8)
        corners = [(0, 0), (6, 0), (0, 4), (6, 4)]
        dataset = gdal.Open(str(path), gdal.GA_Update)
        dataset.SetGCPs(
            [gdal.GCP(*gdal.ApplyGeoTransform(turned, *c), 0, *c) for c in corners], UTM
        )
        del dataset
        found = Import(ascii_export(), path)
        assert found.points[1] == pytest.approx((500_015, 4_000_005), abs=1e-3)
        assert found.is_in(EPSG)
        assert not found.warnings


class TestScp:
    CLASSES = ((2, 'Farmer\'s "field"', "#00ff00"), (7, "水体", "#0000ff"))

    @pytest.mark.parametrize("name", ["t.gpkg", "t.shp"])
    @pytest.mark.parametrize("folder", ["", "Users/a/Temp/", "..\\..\\"])
    def test_macroclasses(self, name, folder):
        entries = {folder + key: value for key, value in scp_entries(name).items()}
        found = Import(archive({**entries, f"__MACOSX/._{name}": b"x"}))
        assert tuple(found.classes) == self.CLASSES
        assert found.areas == [9, 9, 61]
        assert found.is_in(EPSG)
        assert not found.warnings
        assert "SCP_LEVEL" in found.log
        assert not [entry for entry in gdal.ReadDirRecursive("/vsimem/") or [] if "layer." in entry]

    def test_classes(self):
        found = Import(archive(scp_entries()), by_scp_class=True)
        assert found.classes == [
            (1, "lake", "#aaaaaa"),
            (2, "maize", "#bbbbbb"),
            (3, "rice", "#cccccc"),
        ]

    def test_scpx(self):
        rows = [(RING, "s1", 1, 7), (PATCH, "s2", 5, 2)]
        listing = "".join(
            f'<macroclass id="{n}" name="{html.escape(name)}" color="{color}"/>'
            for n, name, color in MACROCLASSES
        )
        fields = 'macroclass_field="macroclass_id" class_field="class_id"'
        content = archive(
            {
                **vector_files("geometry.gpkg", ("roi_id", "class_id", "macroclass_id"), rows),
                "macroclasses.xml": f"<macroclasses {fields}>{listing}</macroclasses>",
                **dict.fromkeys(("table", "s1", "s2", "s3"), b"\0" * 16),
            }
        )
        found = Import(content)
        assert (tuple(found.classes), found.areas) == (self.CLASSES, [9, 61])
        assert found.warnings == "Skipped 1 spectral signature with no polygon."
        assert Import(content, by_scp_class=True).names == ["水体 1", 'Farmer\'s "field" 5']

    def test_a_list_from_python_2_or_in_a_code_page(self):
        entries = scp_entries()
        entries["t.slf"] = signature_list(r"[[u'2', u'Ma\xefs', u'#00ff00'], [7, u'\u6c34', '']]")
        assert Import(archive(entries)).names == ["Maïs", "水"]
        entries["t.slf"] = signature_list([["2", "Поле", "#00ff00"]]).encode("cp1251")
        assert Import(archive(entries), encoding="cp1251").names == ["Поле", "old name"]

    def test_without_a_list_the_layer_names_the_classes(self):
        fields = "MC_ID", "MC_info", "C_ID", "C_info", "SCP_UID"
        entries = vector_files("t.shp", fields, SCP_ROWS)
        entries["t.dbf"] = entries["t.dbf"].replace(b"crops ", "农作物".encode("gbk"))
        found = Import(archive(entries))
        assert found.names == ["农作物", "old name"]
        assert "colours are unknown" in found.warnings
        assert "GBK" in found.warnings

    def test_a_geopackage_copied_while_open(self):
        entries = scp_entries()
        entries["t.gpkg"] = entries["t.gpkg"][:18] + b"\2\2" + entries["t.gpkg"][20:]
        assert Import(archive(entries)).areas == [9, 9, 61]

    def test_nothing_is_dropped_silently(self):
        others = [(None, 2), ("LINESTRING (0 0,1 1)", 2), (PATCH, None), ("POINT (1 1)", 2)]
        rows = [SCP_ROWS[1], *((*other, "", 3, "", "c") for other in others)]
        found = Import(archive(scp_entries(rows=rows)))
        assert found.areas == pytest.approx([9, 1e-4])
        for words in ("no geometry", "1 × line", "1 ROI with no whole", "1 spectral", "'水体'"):
            assert words in found.warnings
        assert "merged into their 1 macroclass" in found.warnings

    def test_damaged_and_foreign_archives(self):
        entries = scp_entries()
        assert "not a whole zip" in refusal(archive(entries)[:-40])
        assert "damaged" in refusal(archive({**entries, "t.gpkg": entries["t.gpkg"][:5000]}))
        assert "deflated" in refusal(archive(entries, zipfile.ZIP_BZIP2))
        assert "0 GeoPackages" in refusal(archive({"notes.txt": "x"}))
        assert "no class field" in refusal(archive(scp_entries(fields="abcde")))

    def test_only_a_geopackage_is_opened_as_one(self):
        assert "damaged" in refusal(archive({"t.gpkg": '{"type": "Point", "coordinates": [1, 2]}'}))


def text_formats(names, declared="UTF-8"):
    blocks = dict(zip(names, BLOCKS.values()))
    return xml(*map(region, names), declared=declared), ascii_export(blocks)


class TestEncodings:
    CHINESE, WESTERN = ("Water", "城区", "植被"), ("Água", "Vegetação", "Forêt")

    @pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
    @pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
    def test_unicode_and_line_ends(self, codec, end):
        for text in text_formats(self.CHINESE):
            found, plain = Import(text.replace("\n", end).encode(codec)), Import(text)
            assert (found.layer, found.warnings) == (plain.layer, plain.warnings)
            assert tuple(found.names) == self.CHINESE

    @pytest.mark.parametrize(
        ("names", "codec", "told"),
        [
            (CHINESE, "gbk", "GBK"),
            (("ROI水体", "林", "裸地2"), "gbk", "GBK"),
            (WESTERN, "cp1252", "Windows-1252"),
            (("Vegetação", "Plantação"), "cp1252", "Windows-1252"),
            (("Grünland", "Gewässer", "Straße"), "cp1252", "Windows-1252"),
        ],
    )
    def test_a_guess_is_announced(self, names, codec, told):
        for text in text_formats(names):
            found = Import(text.encode(codec))
            assert tuple(found.names) == names
            assert f"read as {told}" in found.warnings
            assert "ENCODING" in found.warnings

    @pytest.mark.parametrize(
        ("name", "codec", "declared"),
        [
            ("喆城", "gbk", "GB2312"),
            ("Вода", "cp1251", "windows-1251"),
            ("Cœur", "cp1252", "latin1"),
        ],
    )
    def test_a_true_declaration_is_followed(self, name, codec, declared):
        found = Import(xml(region(name), declared=declared).encode(codec))
        assert (found.names, found.warnings) == ([name], "")

    @pytest.mark.parametrize("declared", ["GBK", "ISO-8859-1", "UTF-16", "nonsense", "hex"])
    def test_utf8_under_a_stale_declaration(self, declared):
        assert Import(xml(region("城区"), declared=declared)).names == ["城区"]

    def test_one_stray_byte_spoils_no_other_name(self):
        found = Import(text_formats(self.CHINESE)[0].encode().replace(b"Water", b"Wat\xe9r"))
        assert found.names == ["Wat\ufffdr", "城区", "植被"]
        assert "damaged" in found.warnings

    def test_gbk_that_passes_for_utf8(self):
        found = Import(xml(region("水"), declared="GBK").encode("gbk"))
        assert found.names == ["水"]
        assert "could be UTF-8" in found.warnings

    def test_the_users_choice(self):
        for text in text_formats(("水體", "森林"), declared="GBK"):
            found = Import(text.encode("big5"), encoding=" Big5 ")
            assert found.names == ["水體", "森林"]
            assert "read as" not in found.warnings
            assert Import(text.encode("utf-16"), encoding="big5").names == found.names
            assert "not valid UTF-8" in refusal(text.encode("big5"), encoding="utf-8")

    @pytest.mark.parametrize("name", ["klingon", "base64", "rot13", "idna", "undefined", "a\0"])
    def test_an_unknown_choice(self, name):
        assert "ENCODING" in refusal(ascii_export(), encoding=name)

    def test_other_callers_are_not_told_of_the_parameter(self):
        warnings = []
        assert decode(b"for\xeat\r\n", "It", Feedback(warn=warnings.append)) == "forêt\n"
        assert "Windows-1252, which gives 'forêt'" in warnings[0]
        assert "ENCODING" not in warnings[0]


class TestRefusals:
    @pytest.mark.parametrize(
        ("name", "content", "words"),
        [
            ("a.txt", b" \r\n", "is empty"),
            ("a.csv", b"x,y\n1,2\n", "not in a known ROI format"),
            ("a.roi", b"\0\0\0\1binary", "save it as XML"),
            ("a.shp", b"\0\0\x27\x0a", "already a layer"),
        ],
    )
    def test_other_files(self, name, content, words):
        assert words in refusal(content, name=name)

    def test_a_huge_file_is_not_read(self, tmp_path):
        with (tmp_path / "a.xml").open("wb") as file:
            file.truncate(limits.FILE_BYTES + 1)
        with pytest.raises(TrapeziaError, match="over the limit"):
            import_layer(tmp_path / "a.xml")

    @pytest.mark.parametrize(
        ("piece", "words"),
        [
            ("<a>", "nesting"),
            ('<a b="/>">', "nesting"),
            ("<a><!-- </a> -->", "nesting"),
            ("<?a>", "nesting"),
            ("<a/>" * 30, "tags and attributes"),
            ("<!--", "not well-formed"),
            ("<![CDATA[", "not well-formed"),
            ("<'", "XML"),
        ],
    )
    def test_absurd_xml_is_refused_quickly(self, piece, words):
        start = time.process_time()
        assert words in refusal(piece * 100_000)
        assert time.process_time() - start < 3

    def test_too_many_rois(self):
        assert "limit of 1,000" in refusal(xml(*(region(n, "") for n in range(1001))))
        assert "limit of 1,000" in refusal(ascii_export({n: [] for n in range(1001)}))

    def test_an_archive_that_states_a_huge_size(self):
        content = bytearray(archive({"t.gpkg": b"x"}))
        place = content.index(b"PK\1\2") + 24
        content[place : place + 4] = (limits.UNPACKED_BYTES + 1).to_bytes(4, "little")
        assert "unpacked bytes" in refusal(bytes(content))

    def test_an_archive_that_understates_its_size(self):
        content = bytearray(archive({"t.gpkg": bytes(10**6)}))
        place = content.index(b"PK\1\2") + 24
        content[place : place + 4] = (10).to_bytes(4, "little")
        assert "not a whole zip" in refusal(bytes(content))

    @pytest.mark.parametrize(
        ("limit", "make"),
        [
            ("ARCHIVE_ENTRIES", lambda: archive(scp_entries("t.shp"))),
            ("FEATURES", lambda: archive(scp_entries())),
            ("FEATURES", ascii_export),
            ("FEATURES", lambda: xml(region(body=pixels(SQUARE)))),
            ("TEXT_LINES", ascii_export),
            ("VERTICES", lambda: xml(region())),
        ],
    )
    def test_other_limits(self, monkeypatch, limit, make):
        monkeypatch.setattr(limits, limit, 2)
        assert "over the limit of 2." in refusal(make())

    def test_the_docs_state_every_limit(self):
        page = (ROOT / "docs" / "importing.md").read_text("utf-8")
        for name, value in vars(limits).items():
            if name.isupper() and isinstance(value, int):
                assert (f"{value >> 20} MiB" if name.endswith("BYTES") else f"{value:,}") in page

    def test_cancelling(self, tmp_path):
        (tmp_path / "a.scp").write_bytes(archive(scp_entries()))
        with pytest.raises(Cancelled):
            import_layer(tmp_path / "a.scp", feedback=Feedback(is_cancelled=lambda: True))


TOKENS = st.sampled_from(
    [
        *(b"", b"\n", b" ", b"<", b">", b'"', b"&", b"&#1;", b";", b"-", b"0", b"nan", b"1e999"),
        *(b"\0", b"\xff", b"\xcb\xae", b"9" * 40, b"<Point/>", b"</Region>", b"\n; ROI name: x\n"),
    ]
)
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 12), TOKENS | st.binary(max_size=4)), max_size=4
)


def edited(content, edits, in_place=False):
    content = content.encode() if isinstance(content, str) else content
    for place, length, token in edits:
        place %= len(content)
        content = content[:place] + token + content[place + (len(token) if in_place else length) :]
    return content


def gives_a_layer_or_a_clear_error(content):
    try:
        found = Import(content)
    except TrapeziaError as error:
        message = str(error)
    else:
        assert all(np.isfinite(each.GetEnvelope()).all() for each in found.shapes)
        assert {entry for entry, _ in found.layer.features} == set(found.layer.classes)
        message = found.warnings + found.log
    assert message.encode()


class TestAnyInput:
    GRID = f"coordSys={{{UTM}}} tiePoint=0,0,1,2 pixelSize=3,3 dims=6,4 rotation=0"
    SHAPES = geometry(polygon(SQUARE, HOLE), shape("Point", "1 2"), crs="EPSG:32632")

    @given(st.sampled_from([b"", b"<", b"PK\3\4", b"; ROI name: a\n; X Y\n"]), st.binary())
    def test_bytes(self, start, rest):
        gives_a_layer_or_a_clear_error(start + rest)

    @settings(max_examples=150)
    @given(EDITS)
    def test_edited_xml(self, edits):
        content = xml(region("水体", self.SHAPES), region("b", pixels("1 2", self.GRID)))
        gives_a_layer_or_a_clear_error(edited(content, edits))

    @settings(max_examples=150)
    @given(EDITS)
    def test_edited_ascii(self, edits):
        gives_a_layer_or_a_clear_error(edited(ascii_export(), edits))

    @pytest.fixture(scope="class", params=["t.gpkg", "t.shp"])
    def entries(self, request):
        return scp_entries(request.param)

    @given(edits=EDITS, target=st.integers(0, 9))
    def test_edited_archives(self, entries, edits, target):
        name = list(entries)[target % len(entries)]
        damaged = {**entries, name: edited(entries[name], edits, in_place=True)}
        gives_a_layer_or_a_clear_error(archive(damaged))
        gives_a_layer_or_a_clear_error(edited(archive(entries), edits, in_place=True))
