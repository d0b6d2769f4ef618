from frontwise import _core
from numpy._core._multiarray_umath import __cpu_features__


def test_the_instruction_sets_are_those_that_numpy_finds():
    needs = {
        "avx512": ["AVX512F", "AVX512CD", "AVX512DQ"],
        "avx2": ["AVX2", "FMA3"],
        "baseline": [],
    }
    expected = [
        name for name, features in needs.items() if all(map(__cpu_features__.get, features))
    ]
    assert _core.instruction_sets() == expected
