"""Each notebook runs from top to bottom, and then a cell of checks runs in its kernel."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def outputs_of(name, checks):
    notebook = nbformat.read(NOTEBOOKS / name, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    NotebookClient(notebook, timeout=900, startup_timeout=300).execute(cwd=NOTEBOOKS)
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def test_colliery_agrees_with_its_printed_tables():
    checks = """
assert consequences["fatalities", "ratio"].between(0.95, 1.05).all()
assert consequences["individual_max", "ratio"].between(0.95, 1.05).all()
assert annual["annual_fatalities", "ratio"].between(0.99, 1.01).all()
"""
    outputs = outputs_of("colliery.ipynb", checks)
    assert any("image/png" in output.get("data", {}) for output in outputs)


def test_demo_valley_shows_its_map_inline():
    checks = """
assert len(results.tables["alarp"]) >= 2
assert (comparison["made up"] != comparison["study's method"]).all()
"""
    outputs = outputs_of("demo_valley.ipynb", checks)
    pages = [output.get("data", {}).get("text/html", "") for output in outputs]
    assert any("<iframe" in page and "leaflet" in page.lower() for page in pages)


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.name)
def test_stored_without_bulky_output(path):
    assert path.stat().st_size < 50_000
