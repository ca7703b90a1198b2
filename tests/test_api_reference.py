import re

import madmoments as mm


def test_the_api_reference_has_every_public_name(checkout):
    page = (checkout / "docs/api.md").read_text("utf-8")
    entries = set(re.findall(r"^::: madmoments\.(\S+)", page, re.MULTILINE))
    public = {*mm.__all__, *(f"population.{name}" for name in mm.population.__all__)}
    assert public - entries == {"population"}
