from contextlib import suppress
from pathlib import Path

import msgspec
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from printsafe.channel.profile import Profile, load_profile, save_profile
from printsafe.channel.sensor import total_blur_um
from printsafe.channel.trip import trip
from printsafe.errors import InputError

FROZEN = Path(__file__).parents[1] / "frozen" / "profile-v1.toml"
NAMES = ["laser", "inkjet", "feeder", "phone", "paper"]


@pytest.mark.parametrize("name", NAMES)
def test_shipped_profiles_are_as_harsh_as_measured_devices(name):
    profile, dot_um = load_profile(name), 25400 / 600
    assert profile.printer.spread_um / dot_um >= 0.89
    assert total_blur_um(profile) / dot_um >= 1.25
    assert profile.geometry.warp_um >= 70
    assert profile.geometry.scale_x / profile.geometry.scale_y >= 1.01
    assert profile.geometry.shear_deg >= 0.2


@pytest.mark.parametrize("name", NAMES)
def test_estimates_name_real_keys_and_a_profile_survives_saving(name, tmp_path):
    profile = load_profile(name)
    assert profile.estimates
    for table, _, key in (estimate.partition(".") for estimate in profile.estimates):
        assert hasattr(getattr(profile, table), key or "__struct_fields__")
    save_profile(tmp_path / "own.toml", profile)
    assert load_profile(tmp_path / "own.toml") == profile


def test_each_version_opens():
    fitted = load_profile(FROZEN.with_stem("profile-v2"))
    assert (fitted.name, fitted.measured.mtf50_x, fitted.uncertainty.mtf50_x) == ("Front desk", 3.32, 0.1)
    profile = load_profile(FROZEN)
    assert (profile.printer.spread_um, profile.scanner.jpeg_quality, profile.camera.tilt_deg) == (38, 88, 15)


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("", "version"),
        ("version = 3", "newer"),
        ("version = 1\n[printer]\nspread = 3", "spread"),
        ('version = 2\ndate = "May"', "date"),
        ("version = 1\n[scanner]\ngamma = nan", "scanner.gamma"),
        ("version = 1\n[scanner]\ndpi = -600", "scanner.dpi"),
    ],
)
def test_a_mistake_is_named(text, named, tmp_path):
    (tmp_path / "own.toml").write_text(text)
    with pytest.raises(InputError, match=f"own.toml.*{named}"):
        load_profile(tmp_path / "own.toml")


def test_damaged_files_load_or_are_refused(tmp_path):
    rng, path, refused = np.random.default_rng(0), tmp_path / "own.toml", 0
    for _ in range(200):
        data = bytearray(FROZEN.read_bytes())
        at = rng.integers(len(data))
        data[at : at + rng.integers(4)] = bytes(rng.choice(list(b'019.-e"[]=\n\0\xff'), rng.integers(4)).tolist())
        path.write_bytes(data)
        try:
            load_profile(path)
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
    assert 50 < refused < 200


def extremes(struct):
    def ends(kind):
        return st.sampled_from([kind.ge, kind.le]) if hasattr(kind, "ge") else st.nothing()

    return st.fixed_dictionaries({}, optional={field.name: ends(field.type) for field in struct.fields})


TABLES = {field.name: field.type for field in msgspec.inspect.type_info(Profile).fields}


@pytest.mark.filterwarnings("error")
@given(
    st.fixed_dictionaries(
        {name: extremes(TABLES[name]) for name in ("printer", "geometry", "scanner")},
        optional={"camera": extremes(TABLES["camera"].types[0])},
    )
)
def test_every_profile_that_loads_can_travel(table):
    with suppress(InputError):
        assert trip(np.eye(6, dtype=np.uint8) * 255, 600, msgspec.convert(table, Profile), 0).size
