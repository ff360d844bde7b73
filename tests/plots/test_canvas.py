"""A reused canvas must give the picture that a new one would, and that matplotlib would."""

import io

import matplotlib
import numpy as np
import pytest
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.ticker import PercentFormatter
from PIL import Image

from mamlab.plots.axes import numbers
from mamlab.plots.canvas import Canvas
from mamlab.plots.style import look

X = np.arange(1.0, 6.0)
PLOTS = {
    "line": lambda ax: ax.plot(X, X**2),
    "empty": lambda ax: None,
    "labels": lambda ax: (ax.plot(X), ax.set(xlabel="x", ylabel="y", title="t", ylim=(0, 9))),
    "other labels": lambda ax: (ax.plot(X), ax.set(xlabel="u", title="v", ylim=(0, 9))),
    "left title": lambda ax: ax.set_title("t", loc="left", color="red", pad=12),
    "legend": lambda ax: (ax.plot(X, label="a"), ax.legend()),
    "dashed legend": lambda ax: (ax.plot(X, "--", label="a"), ax.legend()),
    "red legend": lambda ax: (ax.plot(X, label="a"), ax.legend().get_texts()[0].set_color("red")),
    "titled legend": lambda ax: (ax.plot(X, label="a"), ax.legend().set_title("t")),
    "removed legend": lambda ax: (ax.plot(X, label="a"), ax.legend().remove()),
    "two legends": lambda ax: (ax.plot(X, label="a"), ax.add_artist(ax.legend()), ax.legend(loc=4)),
    "displaced legend": lambda ax: (ax.plot(X[::-1], label="a"), ax.legend()),
    "no grid": lambda ax: (ax.plot(X), ax.grid(False)),
    "no x grid": lambda ax: (ax.plot(X), ax.grid(False, axis="x")),
    "few ticks": lambda ax: (ax.plot(X), ax.locator_params(nbins=2)),
    "faint text": lambda ax: ax.text(0.9, 0.5, "cut short", alpha=0.5, color="red", clip_on=True),
    "log": lambda ax: (ax.loglog(X, X**3), ax.grid(True, which="both")),
    "semilog": lambda ax: ax.semilogy(X, 10**-X),
    "bars": lambda ax: (ax.bar(X, X, label="a"), ax.axhline(2), ax.legend(loc="upper left")),
    "categories": lambda ax: ax.bar(["a", "b"], [1, 2]),
    "turned ticks": lambda ax: ax.set_xticks([0, 1], ["a", "b"], rotation=45),
    "one red tick": lambda ax: ax.get_xticklabels()[2].set_color("red"),
    "percent": lambda ax: ax.yaxis.set_major_formatter(PercentFormatter()),
    "minor ticks": lambda ax: (ax.plot(X), ax.minorticks_on()),
    "image": lambda ax: ax.imshow(np.eye(3)),
    "colour bar": lambda ax: ax.figure.colorbar(ax.imshow(np.eye(3))),
    "twin": lambda ax: (ax.plot(X), ax.twinx().plot(-X)),
    "inset": lambda ax: ax.inset_axes((0.5, 0.5, 0.4, 0.4)).plot(X),
    "diagram": lambda ax: (ax.text(0.5, 0.5, "a"), ax.set_aspect("equal"), ax.axis("off")),
    "equal": lambda ax: (ax.scatter(X, X), ax.axis("equal")),
    "inverted": lambda ax: (ax.fill_between(X, X), ax.invert_yaxis(), ax.margins(0.3)),
    "spines": lambda ax: (ax.spines["left"].set_visible(False), ax.set_facecolor("yellow")),
    "hidden": lambda ax: ax.set_visible(False),
    "moved": lambda ax: ax.set_position((0.3, 0.3, 0.5, 0.5)),
    "figure title": lambda ax: ax.figure.suptitle("t"),
}


def picture(canvas, *names):
    for name in names:
        with canvas.drawing() as ax:
            PLOTS[name](ax)
        pixels = canvas.pixels().astype(int)
    return pixels


def small():
    canvas = Canvas(height=200)
    canvas.resize(300)
    return canvas


@pytest.fixture(scope="module")
def plain_line():
    return picture(small(), "line")


@pytest.fixture(scope="module")
def plain_legend():
    return picture(small(), "legend")


@pytest.mark.parametrize("name", PLOTS)
def test_nothing_leaks_into_or_out_of_a_plot(name, plain_line, plain_legend):
    used = small()
    assert np.array_equal(picture(used, "labels", "legend", name), picture(small(), name))
    assert np.array_equal(picture(used, "line"), plain_line)
    assert np.array_equal(picture(used, "legend"), plain_legend)


@pytest.mark.parametrize(
    "name",
    [
        "labels",
        "bars",
        "log",
        "diagram",
        "left title",
        "inset",
        "faint text",
        "red legend",
        "no grid",
    ],
)
def test_cached_parts_look_as_matplotlib_draws_them(name, monkeypatch):
    canvas = small()
    ours = picture(canvas, name, name)
    draw_text = RendererAgg.draw_text
    monkeypatch.setattr(  # our text sits on whole pixels
        RendererAgg,
        "draw_text",
        lambda self, gc, x, y, *rest, **named: draw_text(
            self, gc, round(x), round(y), *rest, **named
        ),
    )
    with look():
        canvas.figure.canvas.draw()
    assert np.abs(ours - np.asarray(canvas.figure.canvas.buffer_rgba())).max() <= 4


def test_unchanged_axes_and_legend_are_not_drawn_again(monkeypatch):
    canvas = small()
    before = picture(canvas, "bars")
    for part in (matplotlib.axis.Axis, matplotlib.legend.Legend):
        monkeypatch.setattr(part, "draw", lambda *_: pytest.fail("drawn again"))
    assert np.array_equal(picture(canvas, "bars"), before)


def test_png_holds_the_pixels_at_the_screens_density():
    canvas = small()
    canvas.resize(333, 2)
    pixels = picture(canvas, "line")
    assert pixels.shape == (400, 666, 4)
    assert np.array_equal(Image.open(io.BytesIO(canvas.png())), pixels)


def test_export_leaves_the_canvas_as_it_was():
    canvas = small()
    before = picture(canvas, "legend")
    assert b"<svg" in canvas.export("svg")
    assert Image.open(io.BytesIO(canvas.export("png"))).width == 900
    assert np.array_equal(canvas.pixels(), before)


def test_panels_stack_on_a_narrow_screen():
    canvas = Canvas(panels=2, width_ratios=(2, 1))
    with canvas.drawing() as (first, second):
        assert first.bbox.y0 == second.bbox.y0
        assert first.bbox.width > 2 * second.bbox.width
    canvas.resize(360)
    assert first.bbox.x0 == second.bbox.x0
    assert first.bbox.y0 > second.bbox.y1


def test_the_users_settings_are_left_alone():
    before = matplotlib.rcParams["axes.grid"], matplotlib.rcParams["axes.prop_cycle"]
    picture(small(), "line")
    assert (matplotlib.rcParams["axes.grid"], matplotlib.rcParams["axes.prop_cycle"]) == before


def test_a_moving_axis_keeps_its_label_where_matplotlib_puts_it():
    used = small()
    for top in 3, 4, 4000, 8:
        pictures = []
        for canvas in used, small():
            with canvas.drawing() as ax:
                ax.set(xlabel="x", ylabel="y", xlim=(0, top), ylim=(0, top))
            canvas.pixels()
            pictures.append([axis.label.get_position() for axis in (ax.xaxis, ax.yaxis)])
        np.testing.assert_allclose(*pictures, atol=1)


def test_numbers_are_centred_on_their_places():
    canvas = small()
    with canvas.drawing() as ax:
        numbers(ax, [(0.25, 0.5)], ["−0.108"], 12)
        ax.axis("off")
    rows, columns = np.nonzero(canvas.pixels()[::-1, :, 0] < 128)
    centre = [(ends.min() + ends.max() + 1) / 2 for ends in (columns, rows)]
    np.testing.assert_allclose(centre, ax.transData.transform((0.25, 0.5)), atol=1.5)
    assert np.ptp(rows) == pytest.approx(12, abs=1.5)  # digits are 3/4 of the type's 16 pixels
