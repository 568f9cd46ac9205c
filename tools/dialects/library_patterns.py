"""Prints, as JSON, the patterns that Python's standard library gives to re, each with its flags written inline."""
import ast
import json
import pathlib
import re
import sysconfig

FUNCTIONS = {"compile", "match", "fullmatch", "search", "sub", "subn", "split", "findall", "finditer"}
LETTERS = {re.A: "a", re.I: "i", re.M: "m", re.S: "s", re.X: "x"}
SKIPPED = {"test", "tests", "idle_test", "site-packages", "dist-packages"}


def patterns_in(module):
    nodes = list(ast.walk(module))
    constants = {
        target.id: node.value
        for node in nodes
        if isinstance(node, ast.Assign)
        for target in node.targets
        if isinstance(target, ast.Name)
    }
    for call in nodes:
        if not isinstance(call, ast.Call) or not isinstance(call.func, ast.Attribute) or not call.args:
            continue
        if getattr(call.func.value, "id", "") != "re" or call.func.attr not in FUNCTIONS:
            continue
        first = constants.get(getattr(call.args[0], "id", ""), call.args[0])
        if not isinstance(first, ast.Constant) or not isinstance(first.value, str):
            continue
        others = [node for argument in call.args[1:] + call.keywords for node in ast.walk(argument)]
        flags = {re.RegexFlag.__members__.get(node.attr) for node in others if isinstance(node, ast.Attribute)}
        letters = "".join(letter for flag, letter in LETTERS.items() if flag in flags)
        yield f"(?{letters}){first.value}" if letters else first.value


root = pathlib.Path(sysconfig.get_path("stdlib"))
sources = [path.read_bytes() for path in root.rglob("*.py") if not SKIPPED & set(path.relative_to(root).parts)]
modules = [ast.parse(source) for source in sources if re.search(rb"\bre\.", source)]
print(json.dumps(sorted({pattern for module in modules for pattern in patterns_in(module)})))
