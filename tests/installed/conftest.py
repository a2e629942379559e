"""Trapezia as users install it, in QGIS's real programs."""

import subprocess
import sys
from pathlib import Path

import pytest

from support.files import ROOT
from support.profiles import Profile


@pytest.fixture
def profile(tmp_path):
    return Profile(tmp_path / "QGIS é 配置")


@pytest.fixture(scope="session")
def package(tmp_path_factory):
    command = [sys.executable, ROOT / "scripts" / "package", tmp_path_factory.mktemp("dist")]
    return Path(subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip())
