import pytest

SQUARE = """
title = "A $5 square"

[plate]
shape = "rectangle"
size = [1.0, 1.0]
edge = "simple"

[material]
criterion = "johansen"
m = 1.0

[[load]]
pressure = 1.0
"""


@pytest.fixture
def square(tmp_path):
    """A problem file whose load factor is 24 m/p."""
    path = tmp_path / "square.toml"
    path.write_text(SQUARE)
    return path
