"""The dictionary as a QuickFIX data dictionary file, for clients to validate against."""

from xml.etree.ElementTree import Element, SubElement, indent, tostring

from protocols.fix.dictionary.catalog import DICTIONARIES, FIELDS, Layout
from protocols.fix.dictionary.layouts import MESSAGE_NAMES
from protocols.fix.message import SESSION_TYPES


def quickfix_xml(version: str) -> str:
    """Tags that the layouts accept but that have no name here, and no effect, are left out."""
    dictionary = DICTIONARIES[version]
    _, major, minor = version.split(".")
    root = Element("fix", type="FIX", major=major, minor=minor, servicepack="0")
    header = _members(SubElement(root, "header"), dictionary.header, set())
    used = set(header)
    messages = SubElement(root, "messages")
    for msg_type, body in sorted(dictionary.bodies.items()):
        category = "admin" if msg_type in SESSION_TYPES else "app"
        name = MESSAGE_NAMES[msg_type]
        message = SubElement(messages, "message", name=name, msgtype=msg_type, msgcat=category)
        used |= _members(message, body, header)
    used |= _members(SubElement(root, "trailer"), dictionary.trailer, header)
    SubElement(root, "components")
    fields = SubElement(root, "fields")
    for tag in sorted(used):
        field = FIELDS[tag]
        element = SubElement(
            fields, "field", number=str(tag), name=field.name, type=field.data_type
        )
        for value in field.values(version):
            SubElement(element, "value", enum=value, description=_description(value))
    indent(root)
    return tostring(root, encoding="unicode") + "\n"


def _members(parent: Element, layout: Layout, omit: set[int]) -> set[int]:
    """Add a layout's fields and groups to `parent`, and return their tags."""
    used: set[int] = set()
    for tag in layout.tags:
        if tag in FIELDS and tag not in omit:
            group = layout.groups.get(tag)
            required = "Y" if tag in layout.required else "N"
            label = "field" if group is None else "group"
            element = SubElement(parent, label, name=FIELDS[tag].name, required=required)
            used.add(tag)
            if group is not None:
                used |= _members(element, group, omit)
    return used


def _description(value: str) -> str:
    """A name that code generators can use. What a value means depends on the venue."""
    if not value.isalnum():
        return "WILDCARD"
    return f"LOWER_{value.upper()}" if value.islower() else f"VALUE_{value}"
