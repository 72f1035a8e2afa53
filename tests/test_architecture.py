import ast
import re
from collections import Counter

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


def test_no_two_classes_share_a_name():
    trees = (ast.parse(path.read_text()) for path in PACKAGE.rglob("*.py"))
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
