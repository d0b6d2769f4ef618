import signal

import frontwise as fw
import matplotlib
import pytest
from frontwise import _core
from hypothesis import settings
from support import ALGORITHMS

matplotlib.use("agg")
# A shell's background job ignores Ctrl-C, and the tests of it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(params=_core.instruction_sets())
def each_instruction_set(request, monkeypatch):
    monkeypatch.setenv("FRONTWISE_SIMD", request.param)
    assert fw.instruction_set() == request.param


@pytest.fixture(params=ALGORITHMS)
def algorithm(request):
    """The settings class of each algorithm."""
    return request.param
