"""What the tests of the package and of the page share."""

import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def root():
    return Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def program(root):
    return os.environ.get("HOPFLINE_PROGRAM", root / "build" / "bin" / "hopfline")
