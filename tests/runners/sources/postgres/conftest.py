import pytest

from tests.helpers.postgres import Database, running_server


@pytest.fixture(scope="package")
def port():
    with running_server() as port:
        yield port


@pytest.fixture
def db(port):
    database = Database(port)
    with database.connection:
        yield database
