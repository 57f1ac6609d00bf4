"""Options go in as the program takes them, and faults come out in its words."""

import inspect
import json
import math
import os
import re
import signal
import subprocess
import threading
import warnings

import numpy as np
import pytest

import hopfline

WRIGHT = "par a=1, tau=1\nx' = -a*x(t-tau)*(1+x)"
COMMANDS = "roots equilibria branch curves orbits atlas simulate sweep validate".split()


def test_wrights_equation_has_its_closed_form():
    model = hopfline.Model.parse(WRIGHT)
    assert (model.states, model.parameters) == (["x"], {"a": 1, "tau": 1})
    (hopf,) = hopfline.branch(model, vary={"a": (0.5, 3)}).special
    assert hopf.parameters["a"] == pytest.approx(math.pi / 2, rel=1e-10)
    assert hopf.mu2 == pytest.approx((3 * math.pi - 2) / 10, rel=1e-8)
    assert hopf.dlambda == pytest.approx(1j / (1 + 1j * math.pi / 2), rel=1e-8)
    assert hopf.l2 is None

    (curve,) = hopfline.curves(model, vary={"a": (1, 3), "tau": (0.1, 1.2)}).branches
    product = curve.parameters["a"] * curve.parameters["tau"]
    np.testing.assert_allclose(product, math.pi / 2, rtol=1e-8)
    np.testing.assert_allclose(curve.omega, curve.parameters["a"], rtol=1e-8)
    assert not hasattr(curve, "period")


@pytest.mark.parametrize("command", COMMANDS)
def test_the_keywords_are_the_programs_options(program, command):
    text = subprocess.check_output([program, command, "--help"], text=True)
    options = set(re.findall(r"^  --([a-z-]+)", text, re.MULTILINE))
    keywords = set(inspect.signature(getattr(hopfline, command)).parameters)
    assert {name.replace("_", "-") for name in keywords - {"model", "files"}} == (
        options - {"json", "markdown", "latex"}
    )


def test_the_command_line_gives_the_same_result(program, results):
    for result in results.values():
        arguments = result.command_line.removeprefix("hopfline")
        output = subprocess.check_output(f"'{program}' {arguments} --json", shell=True)
        assert json.loads(output) == json.loads(result.to_json())


def test_numbers_may_come_from_numpy_and_keep_all_their_digits():
    result = hopfline.orbits(
        hopfline.Model.parse(WRIGHT),
        vary={"a": np.array([1, 2])},
        set={"tau": np.float64(1 + 2**-52)},
        at={"a": np.linspace(1.7, 1.9, 2)},
        box={"": (-math.inf, 9), "x": [-1, 5]},
        mesh=(np.int64(20), 4),
        min_points=30.0,
    )
    assert result.parameters["tau"] == 1 + 2**-52
    marks = [point for point in result.special if point.on == "orbits"]
    assert [point.parameters["a"] for point in marks] == [1.7, 1.9]


def test_text_keeps_its_digits_for_a_proof():
    tau = "1.000000000000000000001"
    model = hopfline.Model.parse(WRIGHT)
    result = hopfline.branch(model, {"a": (1, 2)}, set={"tau": tau}, prove=True)
    # π/2 is 1.5707963267948966192313..., and this is 1.57e-21 less.
    assert (
        result.special[0]
        .proof.parameters["a"][0]
        .startswith("1.57079632679489661922975")
    )


@pytest.mark.parametrize(
    "options, words",
    [
        ({"vary": {"b": (0, 1)}}, "--vary b=0:1"),
        ({"vary": {"a": 3}}, "--vary a=3"),
        ({"vary": {"a": (1, 1)}}, "--vary a=1:1"),
        ({"vary": {"a": (1, 2), "tau": (1, 2)}}, "--vary a=1:2 --vary tau=1:2"),
        ({"vary": {"a": (1, 2)}, "set": {"tau": None}}, "--vary a=1:2 --set tau=None"),
        ({"vary": {"a": (1, 2)}, "min_points": 0}, "--vary a=1:2 --min-points 0"),
        ({"vary": {"a": (1, 2)}, "plot": "y"}, "--vary a=1:2 --plot y --out unused"),
    ],
)
def test_bad_options_raise_the_programs_message(program, tmp_path, options, words):
    file = tmp_path / "wright.ode"
    file.write_text(WRIGHT)
    arguments = [program, "branch", file, *words.split()]
    run = subprocess.run(arguments, capture_output=True, text=True, cwd=tmp_path)
    with pytest.raises(hopfline.InputError) as raised:
        hopfline.branch(hopfline.Model.load(file), **options)
    assert (run.returncode, run.stderr) == (2, f"{raised.value}\n")


def test_a_mistake_in_a_model_names_its_place(tmp_path):
    with pytest.raises(ValueError, match=r"^mine:2:7: .*'b'"):
        hopfline.Model.parse("par a=1\nx' = -b*x", name="mine")
    with pytest.raises(hopfline.InputError, match="absent"):
        hopfline.Model.load(tmp_path / os.fsdecode(b"absent\xff.ode"))
    with pytest.raises(TypeError, match="Model.load"):
        hopfline.roots("wright.ode")


def test_an_incomplete_result_warns_at_the_callers_line():
    model = hopfline.Model.parse("init x=1\nx' = x^2")
    with pytest.warns(hopfline.IncompleteWarning, match="simulate") as caught:
        result = hopfline.simulate(model, until=2)
    assert caught[0].filename == __file__
    assert not result.complete and result.warnings[0] in str(caught[0].message)
    assert result.time == pytest.approx(1, abs=1e-3)


def test_a_remark_is_logged_and_is_no_warning(caplog):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        result = hopfline.roots(hopfline.Model.parse("x' = -2^3^2*x"))
    assert result.complete and "powers group from the left" in caplog.text


def test_another_thread_runs_and_its_interrupt_stops_the_work(shipped):
    # This would take hours, and the timer can fire only if the GIL is free.
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        hopfline.sweep(shipped("mackey_glass"), {"tau": (2, 3)}, min_points=100_000)
    assert hopfline.roots(shipped("wright")).complete


def test_a_change_to_a_model_is_refused_and_not_lost():
    model = hopfline.Model.parse(WRIGHT)
    with pytest.raises(TypeError, match="set="):
        model.parameters["a"] = 2
    with pytest.raises(AttributeError, match="set="):
        model.a = 2
    assert hopfline.roots(model, set={**model.parameters, "a": 2}).unstable == 2
    with pytest.raises(hopfline.InputError, match="Model.load"):
        hopfline.Model.parse("wright.ode")
