"""A result holds what the files hold, and keeps it through a pickle."""

import json
import math
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hopfline


def as_json(value):
    if isinstance(value, np.ndarray):
        return as_json(value.tolist())
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, (list, tuple)):
        return [as_json(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def assert_holds(value, document):
    if isinstance(document, dict):
        for key, part in document.items():
            member = value[key] if isinstance(value, dict) else getattr(value, key)
            assert_holds(member, part)
    elif isinstance(document, list) and document and isinstance(document[0], dict):
        for item, part in zip(value, document, strict=True):
            assert_holds(item, part)
    else:
        assert as_json(value) == document


def test_every_key_of_the_json_is_an_attribute(results):
    for result in results.values():
        assert_holds(result, json.loads(result.to_json()))
    assert results["line atlas"].box == {"x": (0, math.inf)}
    assert results["orbits"].special[-1].multipliers.dtype == np.complex128


def test_every_coefficient_of_the_reference_cases_is_an_attribute(root):
    cases = json.loads((root / "tests/program/reference_cases.json").read_text())
    keys = {
        key
        for case in cases
        for expected in case.get("expect", [])
        if expected.get("list") == "special"
        for item in expected.get("items", [])
        for key in item
    }
    known = {
        *hopfline.records.SpecialPoint.__annotations__,
        *hopfline.records.Point.__annotations__,
    }
    assert "l2" in keys and keys <= known


def test_the_tables_are_those_of_the_csv_files(results, tmp_path):
    for name, result in results.items():
        result.write(tmp_path / name)
        assert set(result.tables) == {
            file.stem for file in (tmp_path / name).glob("*.csv")
        }
        for stem, table in result.tables.items():
            ours = pd.DataFrame(table)
            text = {key: str for key, column in table.items() if column.dtype == object}
            theirs = pd.read_csv(
                tmp_path / name / f"{stem}.csv",
                dtype=text,
                float_precision="round_trip",
            )
            if stem == "claims":  # The file guards some text against spreadsheets.
                theirs = theirs.replace("^'", "", regex=True)
            pd.testing.assert_frame_equal(
                ours.fillna(""),
                theirs.fillna(""),
                check_dtype=False,
                check_exact=True,
                check_index_type=False,
            )


def test_a_large_model_keeps_its_states(shipped):
    model = shipped("hutchinson_200")
    trajectory = hopfline.simulate(model, until=1, dt=0.5)
    assert trajectory.values.shape == (3, 200)
    assert trajectory[model.states[7]][-1] == trajectory.final[7]


def test_a_pickle_writes_the_same_files(results, tmp_path):
    def files(result):
        result.write(tmp_path)
        written = {file.name: file.read_bytes() for file in tmp_path.iterdir()}
        for file in tmp_path.iterdir():
            file.unlink()
        return written

    for result in results.values():
        restored = pickle.loads(pickle.dumps(result))
        assert type(restored) is type(result) and files(restored) == files(result)
    point = pickle.loads(pickle.dumps(results["branch"].special[0]))
    assert point.c1 == results["branch"].special[0].c1


def test_a_pickle_of_the_first_release_opens():
    stored = Path(__file__).with_name("wright_branch.pickle").read_bytes()
    model, result, point = pickle.loads(stored)
    assert model.parameters == {"a": 1}
    assert result.special[0].parameters["a"] == pytest.approx(math.pi / 2)
    assert point.criticality == "supercritical"
    assert result.plot().get_xlim() == (1, 2)


def test_out_writes_the_report_and_fails_before_the_work(shipped, tmp_path):
    hopfline.branch(
        shipped("intraguild_refuge"), {"tau": (0, 1)}, out=tmp_path, plot="z"
    )
    assert [file.name for file in tmp_path.glob("*.svg")] == ["diagram_z.svg"]
    with pytest.raises(hopfline.OutputError, match="cannot write"):
        hopfline.sweep(
            shipped("mackey_glass"),
            {"tau": (2, 3)},
            min_points=100_000,
            out=tmp_path / "result.json",
        )


def test_a_notebook_shows_the_answer_and_then_the_figure(results, shipped):
    html = results["curves"]._repr_html_()
    assert (
        html.index("Equilibria are stable on")
        < html.index("<svg")
        < html.index("<table")
    )
    assert "<mi>τ</mi>" in shipped("mackey_glass")._repr_html_()
