"""The example at the top of each paper's package runs as shown."""

import doctest

import pytest

from analytic import axisymmetric, ellipse, shell, thick, two_loads


@pytest.mark.parametrize("module", [axisymmetric, ellipse, shell, thick, two_loads])
def test_example(module):
    results = doctest.testmod(module)
    assert results.attempted > 0
    assert results.failed == 0
