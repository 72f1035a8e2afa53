import ast
import re

import pytest
from epiweave.pipeline.receipts import units_behind
from small_study import ROOT

PACKAGE = ROOT / "src" / "epiweave"


def test_imports_follow_the_order_in_the_docs():
    page = (ROOT / "docs" / "reference" / "architecture.md").read_text()
    table = page.split("| Package |")[1].split("\n\n")[0]
    order = re.findall(r"`(\w+)`", "".join(re.findall(r"^\|[^|]+", table, flags=re.MULTILINE)))
    against = []
    for path in PACKAGE.rglob("*.py"):
        layer = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())) if layer[0] != "_" else ():
            if isinstance(node, ast.ImportFrom) and node.module.startswith("epiweave."):
                imported = node.module.split(".")[1]
                if order.index(imported) > order.index(layer):
                    against.append(f"{path.relative_to(PACKAGE)} imports {node.module}")
    assert against == []


def imported_by(path):
    """By import statements, and by the texts that `import_module` is given."""
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield from (node.module, *(f"{node.module}.{alias.name}" for alias in node.names))
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.Call) and ast.unparse(node.func) == "import_module":
            text = re.sub(
                r"^f?'|\.?{.*|'$", "", ast.unparse(node.args[0]).replace("{__name__}", "@")
            )
            home = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
            package = PACKAGE.parent.joinpath(*text.replace("@", home).split("."))
            yield from (f"{text.replace('@', home)}.{p.stem}" for p in package.glob("*.py"))


@pytest.mark.parametrize("step", sorted((PACKAGE / "steps").glob("[!_]*.py")), ids=lambda p: p.stem)
def test_a_steps_digest_covers_all_the_code_that_it_can_reach(step):
    reached, waiting = set(), [step]
    while waiting:
        if (path := waiting.pop()) not in reached:
            reached.add(path)
            names = (name for name in imported_by(path) if name.startswith("epiweave."))
            places = [PACKAGE.parent.joinpath(*name.split(".")) for name in names]
            files = [f for at in places for f in (at / "__init__.py", at.with_suffix(".py"))]
            waiting += [
                file for file in files if file.is_file() and file.read_text().count("\n") > 1
            ]
    units = units_behind(f"epiweave.steps.{step.stem}")
    assert [path for path in reached if not units & {path, *path.parents}] == []
    if step.stem == "national":
        assert PACKAGE / "national" / "seirs_analysis.py" in reached
