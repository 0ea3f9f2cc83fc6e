"""The names that the code gives to tags."""

from protocols.fix.dictionary.catalog import FIELDS
from protocols.fix.tags import Tag


def test_each_tag_is_named_as_in_the_dictionary():
    named = {name: tag for name, tag in vars(Tag).items() if name.isupper()}
    assert len(named) > 50
    for name, tag in named.items():
        assert name.replace("_", "") == FIELDS[tag].name.upper()
