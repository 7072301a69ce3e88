import pytest

from core.data.mortality import read_mortality


@pytest.fixture
def read(tmp_path):
    def read(content, name="data.txt", **answers):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_mortality(path, answers)

    return read
