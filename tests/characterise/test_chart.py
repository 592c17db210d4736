import hashlib
import json
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from printsafe.characterise.chart import CROSS_ARM_MM, Chart, chart_of
from printsafe.characterise.chart_pdf import chart_pdf
from printsafe.errors import InputError
from printsafe.files.pdf.pages import page_facts, render_page

FROZEN = Path(__file__).parents[1] / "frozen" / "chart-v1.json"


@pytest.mark.parametrize("frozen", json.loads(FROZEN.read_text()), ids=lambda frozen: frozen["id"])
def test_version_1_is_drawn_as_it_always_was(frozen):
    assert hashlib.sha256(np.packbits(chart_of(frozen["id"]).draw())).hexdigest() == frozen["sha256"]


@pytest.mark.parametrize("dpi", [300, 360, 600, 720, 1200])
def test_patterns_name_their_chart_and_keep_clear_of_the_grid(dpi):
    chart = Chart(dpi, "letter")
    for pattern in chart.patterns:
        assert chart_of(pattern.header.id) == chart
        offsets = chart.crosses - chart.pattern_centre(pattern.cell_dots)
        gap = (
            np.maximum(abs(offsets.real), abs(offsets.imag)).min() - CROSS_ARM_MM - pattern.box.width / 2 * chart.dot_mm
        )
        assert gap > 2 * pattern.header.layout.module_cells * pattern.header.cell_mm


@pytest.mark.parametrize(("dpi", "paper"), [(600, "a4"), (300, "letter")])
def test_the_pdf_holds_every_dot(dpi, paper, tmp_path):
    chart = Chart(dpi, paper)
    (tmp_path / "chart.pdf").write_bytes(chart_pdf(chart))
    assert [page.printer_dpi for page in page_facts(tmp_path / "chart.pdf")] == [dpi]
    page, dots = render_page(tmp_path / "chart.pdf", dpi), chart.draw()
    top, left = (page.shape[0] - dots.shape[0]) // 2 + chart.to_dots(5), (page.shape[1] - dots.shape[1]) // 2
    for pattern in chart.patterns:
        assert np.array_equal(page[top:, left:][pattern.box.slices], pattern.dots)
    margin = chart.to_dots(10)
    assert (page < 255).sum() == (page[margin:-margin, margin:-margin] < 255).sum()


def test_a_newer_chart_is_refused():
    with pytest.raises(InputError, match="newer"):
        chart_of("ca1b20025804")


@given(st.sampled_from(["ca1b", "0000"]), st.integers(0, 0x2F), st.integers(0, 1500), st.integers(0, 10))
def test_any_id_names_its_own_chart_or_none(mark, kind, dpi, dots):
    seal_id = f"{mark}{kind:02x}{dpi:04x}{dots:02x}"
    with suppress(InputError):
        chart = chart_of(seal_id)
        assert chart is None or chart.pattern(dots).header.id == seal_id
