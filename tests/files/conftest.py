import pytest

from solver_core.files.read import read_tables
from tests.sheets import plant_sheets, write_book


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """Writes and reads the small plant, with some sheets changed."""
    path = tmp_path_factory.mktemp("books") / "plant.xlsx"
    return lambda touch=None, **changed: read_tables(
        write_book(path, plant_sheets(**changed), touch)
    )


@pytest.fixture(scope="session")
def clean(read):
    return read().tables
