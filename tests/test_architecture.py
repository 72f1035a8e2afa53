import ast
import re

from small_study import ROOT

from epiweave.pipeline import digests

PACKAGE = ROOT / "src" / "epiweave"


def test_imports_follow_the_order_in_the_docs():
    table = (ROOT / "docs" / "architecture.md").read_text().split("| Package |")[1].split("\n\n")[0]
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


def test_a_code_digest_sees_every_import_that_python_does():
    for path in PACKAGE.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
        modules |= {a.name for node in nodes if isinstance(node, ast.Import) for a in node.names}
        seen = {
            ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts)
            for file in digests._imports(path)
        }
        own = {module for module in modules if module.startswith("epiweave.")}
        assert own <= {module.removesuffix(".__init__") for module in seen}, path
