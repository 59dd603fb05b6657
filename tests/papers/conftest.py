from functools import cache

import pytest

import epikit as ek

_load, _printed = cache(ek.load), cache(ek.printed)


@pytest.fixture(autouse=True, scope="module")
def tables_read_once():
    """These tests ask for the same few tables a thousand times."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ek, "load", lambda *names: _load(*names).copy())
        patch.setattr(ek, "printed", lambda *names: _printed(*names).copy())
        yield
