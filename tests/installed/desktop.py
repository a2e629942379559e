"""Hands and eyes for a script that runs inside the QGIS desktop."""

import faulthandler
import os
import sys
import traceback
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QElapsedTimer, QEventLoop, QTimer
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
    pause(400)
    wait_for(lambda: not iface.mapCanvas().isDrawing())
    (widget or iface.mainWindow()).grab().save(f"{os.environ['PICTURES']}/{name}.png")


def layers(name):
    return QgsProject.instance().mapLayersByName(name)


def show_only(*shown):
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        node.setItemVisibilityChecked(node.layer() in shown)
        node.setExpanded(node.layer().id() != shown[0].id())  # the view hears only of changes
        node.setExpanded(node.layer().id() == shown[0].id())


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
