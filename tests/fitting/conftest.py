import pytest

import epikit as ek


@pytest.fixture
def germany():
    return ek.load("covid19", "Germany").loc["2020-03-06":"2020-04-20"]
