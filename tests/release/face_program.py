"""Prints the face of the program: commands, config keys, the pytest plugin, ports and the API."""

import io
import json
import re
import sys
from contextlib import redirect_stdout

import msgspec
import pytest
from face_listing import fact, needs
from release_process import INSTALLED, Serving, run_here


def flags(command, text):
    for spellings in re.findall(r"^  (-\S+(?: \S+)*)", text, re.MULTILINE):
        value = re.search(r" ([^-\s]\S*)$", spellings)
        choices = re.search(r"\{(.*?)\}", spellings)
        clauses = ["takes a value" if value else "stands alone"]
        clauses += choices[1].split(",") if choices else []
        for flag in re.findall(r"(?:^|, )(--?[\w-]+)", spellings):
            yield fact(f"{command} {flag}", *clauses)


def commands():
    text = run_here("--help")
    yield from flags("command openbell", text)
    for name in re.findall(r"^    (\w+)  ", text, re.MULTILINE):
        text = run_here(name, "--help")
        required = re.findall(r" (--[\w-]+)", re.sub(r"\[.*\]", "", text.partition("\n")[0]))
        yield fact(f"command openbell {name}", needs(required))
        yield from flags(f"command openbell {name}", text)
    # Only the verbs are here. frozen/ctl.txt runs each with all its options.
    verbs = r"^ {2,4}(?!openbell)([a-z][a-z|-]*(?: \([a-z, -]+\))?)"
    for names in re.findall(verbs, run_here("ctl", "--help"), re.MULTILINE):
        yield from (f"command openbell ctl {verb}" for verb in re.findall(r"[a-z-]+", names))


def config():
    """No command prints the defaults, so the table that `serve` loaded is found by its keys."""
    run_here("serve", "--help")
    tables = [msgspec.Struct]
    for table in tables:
        tables += table.__subclasses__()
    keys = {"venue", "base_port", "limits", "account"}
    (table,) = {table for table in tables if keys <= set(table.__struct_fields__)}
    schema = msgspec.json.schema(table)
    yield from fields("config ", schema, schema, is_input=True)


def fields(name, schema, document, is_input):
    """A JSON schema's values, by their paths."""
    if "$ref" in schema:
        target = document
        for step in schema["$ref"].split("/")[1:]:
            target = target[step]
        schema = target | {key: value for key, value in schema.items() if key != "$ref"}
    clauses = [f"default {json.dumps(schema['default'])}"] if "default" in schema else []
    kinds = schema.get("type", [])
    clauses += [kinds] if isinstance(kinds, str) else kinds
    clauses += map(json.dumps, schema.get("enum", []))
    properties = schema.get("properties", {})
    if tag := properties.get("kind", {}).get("enum"):
        name += f"<{tag[0]}>"
    if properties and is_input:
        clauses.append(needs(schema.get("required", [])))
    yield fact(name.strip(), *clauses)
    for key, inner in properties.items():
        path = name + key if name.endswith(" ") else f"{name}.{key}"
        yield from fields(path, inner, document, is_input)
    for inner in schema.get("anyOf", []) + schema.get("oneOf", []):
        yield from fields(name, inner, document, is_input)
    if "items" in schema:
        yield from fields(f"{name}[]", schema["items"], document, is_input)


def routes(document):
    for path, operations in document["paths"].items():
        for method, operation in operations.items():
            name = f"route {method.upper()} {path}"
            parameters = operation.get("parameters", [])
            required = [each["name"] for each in parameters if each.get("required")]
            yield fact(name, needs(required), *([] if operation["security"] else ["open to all"]))
            for each in parameters:
                yield from fields(
                    f"{name} {each['in']} {each['name']}", each["schema"], document, True
                )
            parts = {"body": operation.get("requestBody"), "reply": operation["responses"]["200"]}
            parts["error"] = operation["responses"]["default"] if method == "delete" else None
            for label, part in parts.items():
                for content in part["content"].values() if part else ():
                    yield from fields(
                        f"{name} {label}", content["schema"], document, label == "body"
                    )


def server(base_port):
    with Serving(INSTALLED, base_port=base_port) as serving:
        for name, port in serving.ports.items():
            yield fact(f"port {name}", f"base + {port - base_port}")
        yield from routes(serving.ask("/openapi.json"))
        run_here("order", "buy", "1", "ZVZZT", "@", "1.00", "--base-port", str(base_port))
        metrics = serving.text("/metrics")
    for name, kind in re.findall(r"^# TYPE (\S+) (\S+)", metrics, re.MULTILINE):
        labels = re.findall(rf"^{name}\{{(.*)\}}", metrics, re.MULTILINE)
        yield fact(f"metric {name}", kind, *labels)


def plugin():
    for kind, flag, pattern in [
        ("fixture", "--fixtures", r"^(\w*openbell\w*) "),
        ("marker", "--markers", r"^@pytest\.mark\.(\w*openbell\w*)"),
        ("option", "--help", r"^  ([\w-]*openbell[\w-]*)"),
    ]:
        with redirect_stdout(io.StringIO()) as output:
            pytest.main([flag, "-s", "-p", "no:cacheprovider"])
        for name in re.findall(pattern, output.getvalue(), re.MULTILINE):
            yield f"pytest {kind} {name}"


def merged(lines):
    """One line for each subject."""
    subjects = {}
    for subject, _, clauses in (line.partition(" :: ") for line in lines):
        subjects.setdefault(subject, {}).update(dict.fromkeys(filter(None, clauses.split("; "))))
    return [fact(subject, *clauses) for subject, clauses in subjects.items()]


if __name__ == "__main__":
    print("\n".join(merged([*commands(), *config(), *server(int(sys.argv[1])), *plugin()])))
