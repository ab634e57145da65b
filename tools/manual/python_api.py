"""The page of the Python package, from its source. So it is the same under any Python."""

import ast
from collections.abc import Iterator
from pathlib import Path

import cachenet

Definition = ast.FunctionDef | ast.ClassDef
PACKAGE = Path(cachenet.__file__).parent


def _public(body: list[ast.stmt]) -> dict[str, Definition]:
    return {one.name: one for one in body
            if isinstance(one, (ast.FunctionDef, ast.ClassDef)) and not one.name.startswith("_")}


def _definitions_in(module: str) -> dict[str, Definition]:
    return _public(ast.parse((PACKAGE / f"{module}.py").read_text()).body)


def _signature(definition: Definition) -> str:
    if isinstance(definition, ast.ClassDef) or any(
            "property" in ast.unparse(one) for one in definition.decorator_list):
        return definition.name
    for argument in ast.walk(definition.args):
        if isinstance(argument, ast.arg):
            argument.annotation = None
    arguments = ast.unparse(definition.args).removeprefix("self").removeprefix(", ")
    return f"{definition.name}({arguments})"


def _paragraphs(definition: Definition) -> Iterator[str]:
    yield f"### `{_signature(definition)}`"
    yield ast.get_docstring(definition) or ""
    if isinstance(definition, ast.FunctionDef):
        return
    names = [ast.unparse(one.target) for one in definition.body if isinstance(one, ast.AnnAssign)]
    if attributes := [f"`{name}`" for name in names if not name.startswith("_")]:
        yield f"Attributes: {', '.join(attributes)}."
    yield "\n".join(
        f"- `{_signature(member)}`: {' '.join((ast.get_docstring(member) or '').split())}"
        .removesuffix(": ") for member in _public(definition.body).values())


def python_page() -> str:
    paragraphs = ["# The Python package",
                  "These are the package's docstrings. [Tables and reports](../how-to/python.md) "
                  "and [Plugins](../how-to/plugins.md) show it at work."]
    for title, modules in (("Running the program", ["_commands", "_program"]),
                           ("Reading results", ["_study", "_files", "_text", "_latex"]),
                           ("`cachenet.figures`", ["figures"]),
                           ("Writing plugins", ["_plugins", "_plugin_views"])):
        paragraphs.append(f"## {title}")
        for module in modules:
            for name, definition in _definitions_in(module).items():
                if name in cachenet.__all__ or module == "figures":
                    paragraphs += _paragraphs(definition)
    return "\n\n".join(filter(None, paragraphs)) + "\n"
