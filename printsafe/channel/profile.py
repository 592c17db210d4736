"""What a printer and a scanner do to a page, in physical units. docs/formats.md describes each key."""

from typing import Annotated

import msgspec
import tomli_w
from msgspec import Meta

from printsafe.errors import InputError
from printsafe.files.atomic import StrPath, write_text
from printsafe.files.versioned import load_record, shipped_or_own

VERSION = 2
UM_PER_INCH = 25_400
LEAST_DPI, MOST_DPI = 50, 4800

Dpi = Annotated[int, Meta(ge=LEAST_DPI, le=MOST_DPI)]
Microns = Annotated[float, Meta(ge=0, le=1000)]
Fraction = Annotated[float, Meta(ge=0, le=0.9)]
PerCm2 = Annotated[float, Meta(ge=0, le=1000)]
Scale = Annotated[float, Meta(ge=0.5, le=2)]
Figure = Annotated[float, Meta(ge=-1e6, le=1e6)] | None
Date = Annotated[str, Meta(pattern=r"^\d{4}-\d\d-\d\d(T\d\d:\d\d(:\d\d)?)?$")]
LONGEST_NAME = 200


class Printer(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """How dots become ink on paper."""

    dpi: Dpi = 600
    spread_um: Annotated[float, Meta(ge=-200, le=500)] = 0.0  # how much wider a line prints, both edges together
    blur_um: Microns = 0.0  # σ
    ink_reflectance: Fraction = 0.05  # of solid ink, where paper is 1
    ragged_um: Annotated[float, Meta(ge=0, le=100)] = 0.0  # rms wander of an edge, over 42 µm of its length
    specks_per_cm2: PerCm2 = 0.0
    voids_per_cm2: PerCm2 = 0.0
    banding: Annotated[float, Meta(ge=0, le=0.5)] = 0.0  # the share of its ink that the palest band lacks


class Geometry(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """Where a point of the page lands in the scan, through both devices."""

    scale_x: Scale = 1.0
    scale_y: Scale = 1.0
    shear_deg: Annotated[float, Meta(ge=-10, le=10)] = 0.0  # positive moves the page's foot to the right
    rotation_deg: Annotated[float, Meta(ge=-360, le=360)] = 0.0  # clockwise
    skew_deg: Annotated[float, Meta(ge=0, le=180)] = 0.0  # the most that each trip adds to the rotation, either way
    warp_um: Microns = 0.0  # rms distance from the best affine map
    wobble_um: Microns = 0.0  # rms shift of whole rows, on top of the warp


class Scanner(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """How light becomes grey levels: black_level + (paper_level − black_level) × light ^ (1 / gamma)."""

    dpi: Dpi = 600
    blur_um: Microns = 30.0  # σ of the optics; a pixel's own width comes on top
    flare: Annotated[float, Meta(ge=0, le=0.5)] = 0.0  # the share of the light that paper and lens scatter widely
    gamma: Annotated[float, Meta(ge=0.5, le=4)] = 2.2
    paper_level: Annotated[float, Meta(ge=64, le=1000)] = 245.0  # whites clip above 255
    black_level: Annotated[float, Meta(ge=-1000, le=63)] = 0.0
    noise: Annotated[float, Meta(ge=0, le=100)] = 0.0  # σ in grey levels, before sharpening
    shading: Fraction = 0.0  # the share of its light that the dimmest part lacks
    sharpen: Annotated[float, Meta(ge=0, le=10)] = 0.0  # the amount of an unsharp mask
    sharpen_px: Annotated[float, Meta(ge=0.3, le=10)] = 1.0  # its σ
    jpeg_quality: Annotated[int, Meta(ge=0, le=100)] = 0  # 0 for no JPEG
    background: Annotated[float, Meta(ge=0, le=1)] = 0.9  # reflectance of the lid or desk


class Camera(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A hand-held camera. It steps back until the ink fits, and the scanner's dpi and blur are those at its nearest."""

    megapixels: Annotated[float, Meta(ge=0.3, le=200)] = 12.0
    tilt_deg: Annotated[float, Meta(ge=0, le=45)] = 0.0
    curl_mm: Annotated[float, Meta(ge=0, le=20)] = 0.0  # the paper's rise at 100 mm from its middle
    distortion: Annotated[float, Meta(ge=-0.1, le=0.1)] = 0.0  # radial, at the sensor's corner; positive is barrel
    shadow: Fraction = 0.0  # the share of the light that the photographer blocks


class Figures(msgspec.Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """What a scan of the chart showed, or the uncertainty of each. The simulator uses none of them."""

    finest_cell_um: Figure = None
    spread_um: Figure = None
    blur_um: Figure = None
    mtf50_x: Figure = None  # cycles a millimetre
    mtf50_y: Figure = None
    mtf10_x: Figure = None
    mtf10_y: Figure = None
    ink_grey: Figure = None
    paper_grey: Figure = None
    noise: Figure = None
    banding: Figure = None
    specks_per_cm2: Figure = None
    voids_per_cm2: Figure = None
    scale_x: Figure = None
    scale_y: Figure = None
    shear_deg: Figure = None
    warp_um: Figure = None
    wobble_um: Figure = None


class Profile(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """One printer with one scanner or camera. `estimates` names the keys that were fitted or guessed, not measured."""

    version: int = VERSION
    name: Annotated[str, Meta(max_length=LONGEST_NAME)] = ""
    date: Date | None = None
    description: Annotated[str, Meta(max_length=1000)] = ""
    recommended_cell_dots: Annotated[int, Meta(ge=1, le=64)] = 6
    recommended_scan_dpi: Dpi = 600
    estimates: tuple[str, ...] = ()
    printer: Printer = Printer()
    geometry: Geometry = Geometry()
    scanner: Scanner = Scanner()
    camera: Camera | None = None
    measured: Figures | None = None
    uncertainty: Figures | None = None


def load_profile(name_or_path: StrPath | Profile) -> Profile:
    """A shipped profile by its name, or the user's own by its path."""
    if isinstance(name_or_path, Profile):
        return name_or_path
    path = shipped_or_own(name_or_path, "printsafe._calibration", kind="profile")
    return load_record(path, Profile, kind="profile", version=VERSION)


def save_profile(path: StrPath, profile: Profile) -> None:
    table = {key: value for key, value in msgspec.to_builtins(profile).items() if value is not None}
    write_text(path, tomli_w.dumps(table))


def vary(profile: Profile, **tables: dict[str, float]) -> Profile:
    """`profile` with some keys changed, as in `vary(laser, scanner={"dpi": 1200})`."""
    replace = msgspec.structs.replace
    return replace(profile, **{name: replace(getattr(profile, name), **keys) for name, keys in tables.items()})


def with_scan_dpi(profile: Profile, dpi: int | None) -> Profile:
    """`profile` scanning at the resolution that a user asked for, if any."""
    if dpi is None:
        return profile
    try:
        return vary(profile, scanner={"dpi": msgspec.convert(dpi, Dpi)})
    except msgspec.ValidationError:
        raise InputError(f"--dpi {dpi}: out of range; give a whole number from {LEAST_DPI} to {MOST_DPI}") from None
