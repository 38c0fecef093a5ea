"""What the installed package says of itself."""

from importlib.metadata import distribution


def test_the_wheel_holds_both_licences(root):
    for name in ["LICENSE-APACHE", "LICENSE-MIT"]:
        assert distribution("freeknot").read_text(f"licenses/{name}") == (root / name).read_text()
