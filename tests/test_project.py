"""The shape of the project: its public names, its imports, and its wheel."""

import ast
import graphlib
import zipfile

import pytest

import psp
from tests.support import ROOT, python

LAYERS = """errors runtime kernels coefficients storage printing product rational algebra evaluation
series theory hamiltonian celestial text formats numerical cluster plot cli released""".split()  # noqa: SIM905


def test_every_public_name_exists():
    assert all(getattr(psp, name).__doc__ for name in psp.__all__)
    with pytest.raises(AttributeError):
        psp.Store  # noqa: B018


def test_the_api_reference_is_true():
    done = python("-X", "utf8", ROOT / "tools" / "api_reference.py")
    assert done.stdout == (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    assert "|  |" not in done.stdout


def test_no_attribute_is_public_by_accident():
    reference = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    f, pairs = psp.parse("q*p + x^2 + y^2 + x^3"), [("q", "p"), ("x", "y")]
    H, mechanics = psp.hamiltonian.Hamiltonian(f, pairs), psp.hamiltonian
    rotor = mechanics.Hamiltonian(psp.parse("J + eps*cos(a)"), [("a", "J")])
    results = [f, H, psp.SeriesBuilder(), psp.Theory({}), psp.ComplexFraction(), f.to_arrays()]
    results += [mechanics.normal_form(H, 3), mechanics.centre_manifold(H, 3), f.terms()[0]]
    results += [mechanics.linear_form(H), mechanics.averaged_form(rotor, "a", "eps", 1)]
    results += [kind(0, pairs) for kind in (mechanics.LieSeries, mechanics.LieTransform)]
    inherited = {*dir(()), *dir({})}
    for result in results:
        for name in {name for name in dir(result) if name[0] != "_"} - inherited:
            is_numpys = getattr(getattr(type(result), name, 0), "__module__", "") == "numpy"
            assert is_numpys or f"`{type(result).__name__}.{name}" in reference


def test_imports_run_one_way():
    upward = set()
    for path in (ROOT / "psp").rglob("*.py"):
        if (name := path.relative_to(ROOT / "psp")).name in ("__init__.py", "__main__.py") and len(
            name.parts
        ) == 1:
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("psp."):
                layer = node.module.split(".")[1]
                if LAYERS.index(layer) > LAYERS.index(name.parts[0].removesuffix(".py")):
                    upward.add((name.as_posix(), layer))
    assert not upward


def test_no_files_import_each_other_in_a_circle():
    """Imports inside functions count too, and so do those that only serve annotations."""
    imports = {}
    for path in (ROOT / "psp").rglob("*.py"):
        tree = ast.parse(path.read_text(encoding="utf-8"))
        nodes = [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        imports[module] = {n.module for n in nodes} | {
            f"{n.module}.{a.name}" for n in nodes for a in n.names
        }
    order = list(graphlib.TopologicalSorter(imports).static_order())
    assert order.index("psp.series.series") < order.index("psp.text.expressions")


def test_the_wheel_works_on_its_own(tmp_path):
    built = python("-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path, cwd=ROOT)
    assert built.returncode == 0, built.stderr
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall()
    done = python("-c", "import psp; print(psp.parse('x/x'), psp.__file__)")
    assert done.stdout == f"1 {tmp_path / 'psp' / '__init__.py'}\n"


def test_the_applications_use_only_what_a_user_could():
    for package in "hamiltonian", "celestial":
        for path in (ROOT / "psp" / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ImportFrom) and node.module.startswith("psp."):
                    allowed = (
                        "psp.errors",
                        "psp.runtime.progress",
                        "psp.runtime.messages",
                        "psp.series.surroundings",
                        "psp.hamiltonian",
                    )
                    assert node.module in allowed or node.module.startswith(f"psp.{package}"), path
