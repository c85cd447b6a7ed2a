import pytest

from skexterior.io import read_diagram

from .files import save


@pytest.fixture
def read(tmp_path):
    def read(content, suffix=None, **options):
        return read_diagram(save(tmp_path / "bars", content, suffix), **options)

    return read
