import json
import random
from dataclasses import fields, replace
from pathlib import Path

import pytest

from spca_core import InputError, Limits
from spca_core.data.spiked_model import Simulation
from spca_core.export.settings_file import from_json, to_json
from spca_core.readers import ReadOptions
from spca_core.settings import Settings
from spca_core.setups import FILE, Setup
from spca_core.studies.presets import PRESETS

# Written by version 1 and never to be edited: every later release must open it.
FROZEN = (Path(__file__).parent / "fixtures" / "settings_version_1.json").read_bytes()


def edited(section=None, **changes):
    saved = json.loads(FROZEN)
    (saved[section] if section else saved).update(changes)
    return json.dumps(saved).encode()


def test_a_version_1_file_keeps_its_meaning():
    setup = from_json(FROZEN)
    assert setup.simulation == Simulation(
        n=120, p=96, spikes=(30, 12.5), signals=("sparse", "weak_lr"), sigma=2, noise="heavy",
        k=7, r=0.8, random_state=5,
    )  # fmt: skip
    again, frozen = json.loads(to_json(setup)), json.loads(FROZEN)
    assert again["source"] == frozen["source"]
    for section in ("simulation", "settings", "read_options"):
        assert again[section].items() >= frozen[section].items()


def test_every_setup_comes_back_with_every_value_spelled_out():
    setups = [Setup(simulation=preset.simulation, settings=preset.settings) for preset in PRESETS]
    setups.append(Setup(source=FILE, read_options=ReadOptions(delimiter="tab", table="Größe")))
    for setup in setups:
        assert from_json(to_json(setup)) == setup
    assert list(json.loads(to_json(Setup()))["settings"]) == [f.name for f in fields(Settings)]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_again_by_notepad_opens(encoding):
    assert from_json(FROZEN.decode().encode(encoding)) == from_json(FROZEN)


def test_a_key_that_is_left_out_takes_the_default_of_fit():
    setup = from_json(b'{"version": 1, "settings": {"m": 2}}')
    assert (setup.source, setup.settings) == (FILE, Settings(m=2))


REFUSED = {
    "newer release": edited(version=2, novelty=True),
    "no .version": b"{}",
    "version is True": edited(version=True),
    "unknown key 'colour'": edited(colour="red"),
    "unknown key 'gama'": edited("settings", gama=2),
    "not a JSON object": edited(settings=[1]),
    "line 1, column 1": b"gene,a,b\n",
    "not valid JSON. ": b"[" * 100_000,
    "file is not valid": edited("settings", alpha=float("nan")),
    "is not valid JSON": edited("read_options", table="\ud800"),
    "over 8 MB": b" " * 2**24,
    "nested": edited("simulation", signals={"peak": 1}),
    "start matrix": edited("settings", start=[1, 2]),
    "m = 51": edited("settings", m=51, n_nonzero=None),
    "m = 60": edited("settings", m="auto", n_nonzero=[1] * 60),
    "cells": edited("simulation", n=10**6, p=10**6),
    "data is 'elsewhere'": edited(source="elsewhere"),
}


@pytest.mark.parametrize("cause", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(cause):
    with pytest.raises(InputError, match=cause):
        from_json(REFUSED[cause])


def test_the_limits_can_be_raised():
    assert from_json(REFUSED["m = 51"], Limits(m=51)).settings.m == 51


JUNK = [
    None, True, False, 0, -1, 1, 3, 51, 10**30, 10**400, -0.0, 0.5, 1e308, 1e-320, "", " ", "auto",
    "none", "file", "ecg", "sym8", "peak", "hard", "\x00", "utf-8\x00", "é" * 500, "zlib", "idna",
    "undefined", "oem", ".", ",", [], [[]], [1], [1, 2, 3], [None], ["a"], [True], [1e308], {},
    {"m": 1}, [10**400], ["peak"] * 9,
]  # fmt: skip


def damaged_values(rng):
    saved = json.loads(FROZEN)
    for _ in range(rng.randint(1, 3)):
        section = rng.choice([saved, *(part for part in saved.values() if isinstance(part, dict))])
        key = rng.choice([*section, "other"])
        if rng.random() < 0.2:
            section.pop(key, None)
        else:
            section[key] = json.loads(json.dumps(rng.choice(JUNK)))
    return json.dumps(saved).encode()


def damaged_bytes(rng):
    content = bytearray(FROZEN)
    for _ in range(rng.randint(1, 3)):
        place = rng.randrange(len(content))
        content[place : place + rng.choice([0, 1, 1, 30])] = rng.choice(
            [rng.randbytes(1), b"", b"9" * 5000, b"e999", b"-", b"0", b"\\u0000", b"["]
        )
    return bytes(content)


@pytest.mark.parametrize("damage", [damaged_values, damaged_bytes])
def test_a_damaged_file_gives_a_usable_setup_or_an_input_error(damage):
    rng, opened, rounds = random.Random(0), 0, 2000
    for _ in range(rounds):
        try:
            setup = from_json(damage(rng))
        except InputError as error:
            message = str(error)
        else:
            opened, message = opened + 1, ""
            assert from_json(to_json(setup)) == setup
            assert hash(replace(setup)) == hash(setup)  # the app keys its caches on it
        assert len(message.encode()) < 1000
    assert 0 < opened < rounds
