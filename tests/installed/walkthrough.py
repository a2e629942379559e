"""What docs/tutorial.md tells a new user to do, and more. QGIS runs this with --code."""

import os
from pathlib import Path

import pyplugin_installer
from desktop import (
    HOME,
    layers,
    log_of,
    open_dialog,
    pause,
    perform,
    picture,
    press_run,
    show_only,
    side_by_side,
    wait_for,
)
from osgeo import gdal
from qgis import core, utils
from qgis.core import QgsProcessingModelChildParameterSource as Given
from qgis.gui import QgsProcessingAlgorithmDialogBase, QgsProcessingToolboxTreeView
from qgis.PyQt.QtCore import QPointF
from qgis.PyQt.QtWidgets import QDockWidget
from qgis.utils import iface

MAP = "Adaptive fuzzy rules (Indian Pines)"
kept = {}


def sample_entry():
    menus = [a.menu() for a in iface.rasterMenu().actions() if a.text() == "Trapezia"]
    [entry] = [action for menu in menus for action in menu.actions()]
    return entry


def install():
    iface.mainWindow().resize(1280, 760)
    for dock in iface.mainWindow().findChildren(QDockWidget):
        dock.setVisible(dock.objectName() == "Layers")
        if dock.objectName() == "Layers":
            dock.setMinimumWidth(330)
    pyplugin_installer.instance().installFromZipFile(os.environ["PACKAGE"])
    assert HOME in Path(utils.sys.modules["trapezia"].__file__).parents


def find_the_algorithms():
    toolbox = utils.plugins["processing"].toolbox
    toolbox.show()
    toolbox.searchBox.setText("trapezia")
    toolbox.setMinimumWidth(360)
    picture("toolbox", toolbox)
    toolbox.searchBox.setText("land cover")
    pause(1000)
    tree = toolbox.findChild(QgsProcessingToolboxTreeView)
    index, found = tree.model().index(0, 0), []
    while index.isValid():
        found.append(index.data())
        index = tree.indexBelow(index)
    assert "Fuzzy classification" in found, found
    toolbox.hide()


def open_the_sample():
    sample_entry().trigger()
    [kept["dialog"]] = iface.mainWindow().findChildren(QgsProcessingAlgorithmDialogBase)
    [kept["image"]], [kept["rois"]] = layers("Indian Pines"), layers("Training polygons")
    assert len(kept["rois"].renderer().categories()) == 17
    kept["dialog"].resize(900, 760)
    picture("sample")
    picture("dialog", kept["dialog"])


def inspect():
    fields = {"CLASS_FIELD": "class_id", "NAME_FIELD": "class_name"}
    dialog = open_dialog("trapezia:inspect", INPUT=kept["image"], ROI=kept["rois"], **fields)
    assert "Soybean" in Path(press_run(dialog)["REPORT"]).read_text("utf-8")
    dialog.close()


def classify():
    from processing.core.ProcessingResults import resultsList

    kept["first"] = results = press_run(kept["dialog"])
    assert results["OVERALL_ACCURACY"] > 0.75
    assert results["REPORT"] in [result.filename for result in resultsList.getResults()]
    [layer] = layers(MAP)
    labels = [entry.label for entry in layer.renderer().classes()]
    assert (len(labels), labels[0], labels[-1]) == (17, "Alfalfa", "Unclassified")
    picture("map")


def discover():
    dialog = open_dialog("trapezia:discover", INPUT=kept["image"])
    picture("discover", dialog)
    press_run(dialog)
    dialog.close()
    [kept["found"]] = layers("Candidate classes (Indian Pines)")
    assert len(kept["found"].renderer().categories()) == kept["found"].featureCount() > 0
    show_only(kept["found"], kept["image"])
    picture("candidates")


def retrain():
    found, rois = kept["found"], kept["rois"]
    found.selectByExpression("rank = 2")
    rois.startEditing()
    iface.copySelectionToClipboard(found)
    iface.pasteFromClipboard(rois)
    [pasted] = rois.getFeatures("class_name = 'Candidate 2'")
    rois.changeAttributeValue(pasted.id(), rois.fields().lookupField("class_name"), "Road")
    assert rois.commitChanges()
    [before] = layers(MAP)
    kept["second"] = results = press_run(kept["dialog"])
    assert results["REJECTED"] < kept["first"]["REJECTED"], log_of(kept["dialog"])
    [kept["map"]] = [layer for layer in layers(MAP) if layer.id() != before.id()]
    [road] = [entry for entry in kept["map"].renderer().classes() if entry.label == "Road"]
    show_only(kept["map"])
    picture("retrained")

    road_alone = kept["map"].clone()
    road_alone.setRenderer(core.QgsPalettedRasterRenderer(road_alone.dataProvider(), 1, [road]))
    panels = {
        "Image": [kept["image"]],
        "Map: black fits no class": [before],
        "Discovered in the black: a road": [road_alone, kept["image"]],
    }
    side_by_side("overview", panels)


def assess():
    [reference] = layers("Validation polygons")
    given = {"INPUT": kept["map"], "REFERENCE": reference, "CLASS_FIELD": "class_id"}
    dialog = open_dialog("trapezia:accuracy", **given, MATRIX="TEMPORARY_OUTPUT")
    picture("accuracy", dialog)
    assert press_run(dialog)["KAPPA"] == kept["second"]["KAPPA"]
    dialog.close()


def cancel_a_long_run():
    huge, output = HOME / "huge.vrt", HOME / "huge.tif"
    gdal.Translate(str(huge), kept["image"].source(), width=30_000, height=30_000)
    given = {"INPUT": str(huge), "MODEL": kept["second"]["MODEL"], "OUTPUT": str(output)}
    dialog = open_dialog("trapezia:applymodel", **given)
    dialog.runButton().click()
    wait_for(lambda: list(HOME.glob(".trapezia-*/huge.tif")))
    pause(500)
    dialog.cancelButton().click()
    wait_for(dialog.runButton().isEnabled)
    picture("cancelled", dialog)
    assert "Cancelled" in log_of(dialog), log_of(dialog)
    assert not [*HOME.glob("huge.tif*"), *HOME.glob(".trapezia-*")]
    dialog.close()


def run_a_batch():
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    algorithm = core.QgsApplication.processingRegistry().createAlgorithmById("trapezia:applymodel")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.resize(1400, 400)
    dialog.show()
    panel, context = dialog.mainWidget(), core.QgsProcessingContext()
    panel.addRow()
    panel.checkLoadLayersOnCompletion.setChecked(True)
    for row in range(2):
        for key, value in (("INPUT", kept["image"].source()), ("MODEL", kept["second"]["MODEL"])):
            panel.wrappers[row][panel.parameter_to_column[key]].setParameterValue(value, context)
        cell = panel.tblParameters.cellWidget(row + 1, panel.parameter_to_column["OUTPUT"])
        cell.setValue(str(HOME / f"batch{row}.tif"))
    picture("batch", dialog)
    dialog.runButton().click()
    wait_for(dialog.runButton().isEnabled)
    assert "not correctly generated" not in log_of(dialog)
    loaded = {
        Path(one.source()).name: one for one in core.QgsProject.instance().mapLayers().values()
    }
    for row in range(2):
        assert loaded[f"batch{row}.tif"].renderer().classes()[0].label == "Alfalfa"
    picture("batch-results")
    dialog.close()


def build_a_model():
    """Principal components, then the fuzzy classifier, each added through the modeler's dialog."""
    from processing.modeler.ModelerDialog import ModelerDialog
    from processing.modeler.ModelerParametersDialog import ModelerParametersDialog

    designer = ModelerDialog.create()
    designer.show()
    model, fixed = designer.model(), Given.fromStaticValue
    sources = {
        "pca": {"INPUT": fixed(kept["image"].source())},
        "fuzzy": {
            "INPUT": Given.fromChildOutput("pca", "OUTPUT"),
            "ROI": fixed(kept["rois"].source()),
            "CLASS_FIELD": fixed("class_id"),
        },
    }
    for place, (name, given) in enumerate(sources.items()):
        step = core.QgsProcessingModelChildAlgorithm(f"trapezia:{name}")
        step.setChildId(name)
        step.setDescription(step.algorithm().displayName())
        for key, source in given.items():
            step.addParameterSources(key, [source])
        if name == "fuzzy":
            output = core.QgsProcessingModelOutput("Map")
            output.setChildId(name)
            output.setChildOutputName("OUTPUT")
            step.setModelOutputs({"Map": output})
        model.addChildAlgorithm(step)
        form = ModelerParametersDialog(step.algorithm(), model, name)
        form.show()
        picture(f"step-{name}", form)
        step = form.createAlgorithm()
        step.setChildId(name)
        step.setPosition(QPointF(200, 100 + 120 * place))
        model.setChildAlgorithm(step)
        form.close()
    designer.repaintModel()
    picture("modeler", designer)
    assert model.toFile(str(HOME / "mine.model3"))
    saved = core.QgsProcessingModelAlgorithm()
    assert saved.fromFile(str(HOME / "mine.model3"))
    saved.setProvider(core.QgsApplication.processingRegistry().providerById("model"))
    press_run(open_dialog(saved))
    assert layers("Map")[0].renderer().classes()[-1].label == "Unclassified"


def run_a_ready_made_model():
    given = {"INPUT": kept["image"], "ROI": kept["rois"], "CLASS_FIELD": "class_id"}
    dialog = open_dialog("trapezia:texturegenetic", **given)
    picture("workflow", dialog)
    press_run(dialog)
    [layer] = layers("Genetic centres")
    assert layer.renderer().classes()[-1].label == "Unclassified"


def reload_the_plugin():
    for dialog in iface.mainWindow().findChildren(QgsProcessingAlgorithmDialogBase):
        dialog.close()
    utils.reloadPlugin("trapezia")
    sample_entry().trigger()
    assert len(layers("Indian Pines")) == 1
    shown = iface.mainWindow().findChildren(QgsProcessingAlgorithmDialogBase)
    [dialog] = [dialog for dialog in shown if dialog.isVisible()]
    assert press_run(dialog)["KAPPA"] == kept["second"]["KAPPA"]
    utils.unloadPlugin("trapezia")
    assert not core.QgsApplication.processingRegistry().providerById("trapezia")
    assert "Trapezia" not in [action.text() for action in iface.rasterMenu().actions()]


perform(
    [
        install,
        find_the_algorithms,
        open_the_sample,
        inspect,
        classify,
        discover,
        retrain,
        assess,
        cancel_a_long_run,
        run_a_batch,
        build_a_model,
        run_a_ready_made_model,
        reload_the_plugin,
    ]
)
