"""Hands and eyes for a script that runs inside the QGIS desktop."""

import faulthandler
import os
import sys
import traceback
from pathlib import Path

from qgis.core import QgsMapRendererSequentialJob, QgsMapSettings, QgsProject
from qgis.PyQt.QtCore import QElapsedTimer, QEventLoop, QSize, QTimer
from qgis.PyQt.QtGui import QColor, QFont, QImage, QPainter
from qgis.PyQt.QtWidgets import QApplication, QMessageBox, QTextEdit
from qgis.utils import iface

HOME = Path.home()


def perform(steps):
    """Run the steps once QGIS is up, write the outcome, and quit."""

    def end(outcome):
        (HOME / "outcome.txt").write_text(outcome, "utf-8")
        os._exit(0)

    def fail(*error):
        picture("failure", QApplication.activeWindow() or iface.mainWindow())
        end("".join(traceback.format_exception(*error)))

    def watch():
        box = QApplication.activeModalWidget()
        if isinstance(box, QMessageBox):
            end(f"QGIS asked: {box.text()}")

    def start():
        sys.excepthook = fail
        faulthandler.enable(sys.__stderr__)
        watcher = QTimer(iface.mainWindow(), timeout=watch)
        watcher.start(500)
        for step in steps:
            step()
        end("finished")

    QTimer.singleShot(0, start)


def pause(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def wait_for(condition):
    clock = QElapsedTimer()
    clock.start()
    while not condition():
        assert clock.elapsed() < 300_000, "waited in vain"
        pause(20)


def picture(name, widget=None):
    iface.messageBar().clearWidgets()
    pause(400)
    wait_for(lambda: not iface.mapCanvas().isDrawing())
    (widget or iface.mainWindow()).grab().save(f"{os.environ['PICTURES']}/{name}.png")


def side_by_side(name, panels, side=435):
    """A captioned picture of each list of layers."""
    sheet = QImage((side + 10) * len(panels) - 10, side + 34, QImage.Format.Format_RGB32)
    sheet.fill(QColor("white"))
    painter = QPainter(sheet)
    painter.setFont(QFont("sans-serif", 13))
    for place, (caption, shown) in enumerate(panels.items()):
        settings = QgsMapSettings()
        settings.setLayers(shown)
        settings.setOutputSize(QSize(side, side))
        settings.setExtent(shown[0].extent())
        job = QgsMapRendererSequentialJob(settings)
        job.start()
        job.waitForFinished()
        painter.drawImage(place * (side + 10), 0, job.renderedImage())
        painter.drawText(place * (side + 10), side + 24, caption)
    painter.end()
    sheet.save(f"{os.environ['PICTURES']}/{name}.png")


def layers(name):
    return QgsProject.instance().mapLayersByName(name)


def show_only(*shown):
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        node.setItemVisibilityChecked(node.layer() in shown)
    iface.layerTreeView().collapseAllNodes()
    iface.setActiveLayer(shown[0])
    iface.layerTreeView().expand(iface.layerTreeView().currentIndex())


def open_dialog(algorithm, **given):
    from processing import createAlgorithmDialog

    dialog = createAlgorithmDialog(algorithm, given)
    dialog.resize(900, 640)
    dialog.show()
    return dialog


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def press_run(dialog):
    """The results, once the run has ended well."""
    dialog.setExecuted(False)
    dialog.runButton().click()
    wait_for(dialog.runButton().isEnabled)
    assert dialog.wasExecuted(), log_of(dialog)
    assert "Traceback" not in log_of(dialog), log_of(dialog)
    return dialog.results()
