"""What the manual offers for pasting must load."""

import re
import textwrap

import pytest
from harness import ROOT, gate485

YAML_BLOCK = re.compile(r"^ *```ya?ml\n(.*?)^ *```", re.MULTILINE | re.DOTALL)


def configurations():
    """A block is a whole file if it has the one required key; the others are excerpts."""
    for page in [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]:
        text = page.read_text()
        for block in YAML_BLOCK.finditer(text):
            body = textwrap.dedent(block[1])
            if re.search(r"^buses:", body, re.MULTILINE):
                line = text.count("\n", 0, block.start()) + 1
                yield f"{page.name}:{line}", body


CONFIGURATIONS = dict(configurations())


@pytest.mark.parametrize("place", CONFIGURATIONS)
def test_a_documented_configuration_passes_check(place, tmp_path):
    path = tmp_path / "gate485.yaml"
    path.write_text(CONFIGURATIONS[place])
    result = gate485("check", "--config", path)
    assert result.returncode == 0, result.stderr


def test_every_shipped_profile_has_a_configuration_to_paste():
    shown = set(re.findall(r"profile: ([\w-]+)", "".join(CONFIGURATIONS.values())))
    shipped = {path.stem for path in ROOT.glob("config/profiles/*.yaml")}
    assert shipped and shipped <= shown
