"""The measures of a grade in words, for every table and for the terminal."""

from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from printsafe.grading.seal_grade import SealGrade


class Column(NamedTuple):
    field: str
    title: str
    form: str

    def of(self, result: "SealGrade") -> str:
        value = getattr(result, self.field)
        return "–" if value is None else self.form.format(value)


HEADLINE = (
    Column("grade", "Grade", "{}"),
    Column("margin_db", "Margin", "{:.1f} dB"),
    Column("limited_by", "Limited by", "{}"),
)
MEASURES = (
    Column("contrast", "Contrast", "{:.0%}"),
    Column("growth_x_um", "Growth across", "{:z.0f} µm"),
    Column("growth_y_um", "Growth down", "{:z.0f} µm"),
    Column("blur_um", "Blur", "{:.0f} µm"),
    Column("noise", "Noise", "{:.1f}"),
    Column("pixels_per_cell", "Pixels a cell", "{:.1f}"),
    Column("grid_error_um", "Grid error", "{:.0f} µm"),
    Column("uneven_scale", "Uneven scale", "{:.1%}"),
    Column("frame_damage", "Frame damage", "{:.1%}"),
    Column("local_damage", "Local damage", "{:.2%}"),
)
SCORES = (
    Column("cell_error_rate", "Wrong cells", "{:.3%}"),
    Column("cdr", "CDR", "{:.3f}"),
    Column("cb_cdr", "CB-CDR", "{:.3f}"),
)
PLAIN_SCORES = tuple(Column(f"plain_{one.field}", f"{one.title}, plain", one.form) for one in SCORES)


def place_of(result: "SealGrade") -> str:
    """The file, with the page and the seal where they are not the first."""
    page = f", page {result.page}" * (result.page > 1)
    return result.file + page + f", seal {result.seal}" * ((result.seal or 0) > 1)
