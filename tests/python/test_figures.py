"""Matplotlib draws what the SVG shows."""

import io
import re

import numpy as np
import pytest
from matplotlib import pyplot

import hopfline


def test_every_figure_has_the_limits_and_the_labels_of_its_svg(results, tmp_path):
    for result in results.values():
        result.write(tmp_path)
        for name in result.figures:
            svg = (tmp_path / f"{name}.svg").read_text()
            ax = result.plot(figure=name)
            limits = re.search('data-limits="(.*?)"', svg)[1].split()
            assert [*ax.get_xlim(), *ax.get_ylim()] == list(map(float, limits))
            labels = re.findall('"middle" font-size="12".*?>(.*?)<', svg)
            assert [text.get_text() for text in ax.texts] == labels
            pyplot.close(ax.figure)


def test_a_pdf_holds_the_whole_legend(results):
    for name in ("plane atlas", "orbits"):
        ax = results[name].plot()
        pdf = io.BytesIO()
        ax.figure.savefig(pdf, format="pdf")
        assert pdf.getvalue().startswith(b"%PDF")
        ax.figure.canvas.draw()
        legend, page = ax.get_legend().get_window_extent(), ax.figure.bbox
        assert page.contains(*legend.min) and page.contains(*legend.max)
        assert legend.y1 <= ax.xaxis.label.get_window_extent().y0


def test_an_island_is_a_hole_in_the_stable_region():
    model = hopfline.Model.parse("par a=0, b=0\nx' = -(2 - a^2 - b^2)*x(t-1) - x^3")
    ax = hopfline.curves(model, vary={"a": (-0.9, 0.9), "b": (-0.9, 0.9)}).plot()
    ax.figure.canvas.draw()
    pixels = np.asarray(ax.figure.canvas.buffer_rgba())[::-1]

    def colour_at(*point):
        x, y = ax.transData.transform(point).astype(int)
        return bytes(pixels[y, x, :3]).hex()

    assert (colour_at(0.3, 0.3), colour_at(0.85, -0.3)) == ("ffffff", "dce9f2")


def test_given_axes_are_used_and_any_states_may_be_drawn(results):
    ax = pyplot.subplots()[1]
    assert results["simulate"].plot(ax, "phase_portrait", states=["z", "x"]) is ax
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$z$", "$x$")
    with pytest.raises(hopfline.InputError, match="did you mean 'period'"):
        results["orbits"].plot(figure="periods")
    with pytest.raises(hopfline.InputError, match="no figure"):
        results["validate"].plot()


def test_a_name_is_not_taken_for_mathematics():
    model = hopfline.Model.parse("init x=1\nx' = -x\naux a$^^$=x")
    ax = hopfline.simulate(model, until=1).plot(states=["a$^^$"])
    ax.figure.canvas.draw()
    assert ax.get_ylabel() == r"a\$^^\$"
