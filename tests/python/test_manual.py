"""The examples that users read are run."""

import doctest
import re
import shutil

import nbformat
import pytest
from nbclient import NotebookClient

import hopfline


def test_the_notebook_runs(root, tmp_path):
    notebook = nbformat.read(root / "docs" / "tour.ipynb", as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert {"text/html", "image/png"} <= kinds
    assert (tmp_path / "chart.pdf").stat().st_size > 1000


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_pages_examples_run(root, tmp_path, monkeypatch, page):
    shutil.copytree(root / "models", tmp_path / "models")
    monkeypatch.chdir(tmp_path)
    text = (root / page).read_text()
    exec("".join(re.findall("```python\n(.*?)```", text, re.DOTALL)), {})
    assert (tmp_path / "chart.pdf").stat().st_size > 1000


def test_the_packages_own_example_holds():
    failed, tried = doctest.testmod(hopfline)
    assert (failed, tried) == (0, 2)
