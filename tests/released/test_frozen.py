from tests.released.frozen import digest, files, recorded


def test_no_file_of_a_release_was_edited():
    edited = [name for name, value in recorded().items() if digest(name) != value]
    assert not edited, "Restore these files, and change the product so that they pass as they were."


def test_every_file_of_a_release_is_frozen():
    released = {*files("released/v*"), *files("data/format-*")}
    assert released
    assert released <= recorded().keys(), "Run python -m tests.released."
