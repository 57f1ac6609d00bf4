import matplotlib
import pytest
from matplotlib import pyplot

import hopfline

matplotlib.use("agg")


@pytest.fixture(scope="session")
def shipped(root):
    return lambda name: hopfline.Model.load(root / "models" / f"{name}.ode")


@pytest.fixture(scope="session")
def results(root, shipped):
    """One of each kind, which between them have every part of a result."""
    refuge, blood = shipped("intraguild_refuge"), shipped("mackey_glass")
    flies = shipped("seasonal_blowflies")
    forced = {next(iter(flies.parameters)): (8, 9)}
    window = {"k": (0.9, 1), "tau": (0, 6)}
    return {
        "roots": hopfline.roots(refuge, set={"tau": 1}, prove=True),
        "equilibria": hopfline.equilibria(shipped("subsidy_refuge"), box=(0, 30)),
        "branch": hopfline.branch(refuge, {"tau": (0, 8)}, at={"tau": 1}, prove=True),
        "curves": hopfline.curves(refuge, vary=window),
        "orbits": hopfline.orbits(blood, {"tau": (0.2, 1.4)}, at={"tau": [0.6, 1]}),
        "line atlas": hopfline.atlas(blood, vary={"tau": (0.2, 1)}),
        "plane atlas": hopfline.atlas(refuge, vary=window),
        "forced": hopfline.atlas(flies, vary=forced),
        "simulate": hopfline.simulate(refuge, until=20000, dt=50, set={"tau": 1}),
        "sweep": hopfline.sweep(blood, vary={"tau": (0.2, 1)}, min_points=5),
        "forced sweep": hopfline.sweep(flies, vary=forced, min_points=2),
        "validate": hopfline.validate(root / "validation" / "food_chain_fear.toml"),
    }


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")
