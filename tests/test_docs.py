"""The manual's examples run and print what they show, and its links lead somewhere."""

import doctest
import inspect
import re
from pathlib import Path

import pytest

import nfold
from nfold import limits

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
SESSIONS = {
    page.name: "\n".join(blocks)
    for page in PAGES
    if (blocks := re.findall(r"^```pycon\n(.*?)^```", page.read_text("utf-8"), re.M | re.S))
}


def run(text, name, names):
    example = doctest.DocTestParser().get_doctest(text, names, name, name, 0)
    return doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)


@pytest.mark.parametrize("page", SESSIONS)
def test_the_examples_of_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, attempted = run(SESSIONS[page], page, {})
    assert attempted and not failed


PUBLIC = {name: (module, name) for module in (nfold, nfold.mcip) for name in module.__all__}
CLASSES = [getattr(*place) for place in PUBLIC.values() if inspect.isclass(getattr(*place))]


@pytest.mark.parametrize(("module", "name"), PUBLIC.values(), ids=PUBLIC)
def test_a_public_name_has_a_docstring_whose_examples_run(module, name):
    public = getattr(module, name)
    assert public.__doc__ and not public.__doc__.startswith(f"{name}(")
    assert not run(inspect.getdoc(public), name, {**vars(module), "nfold": nfold}).failed


@pytest.mark.parametrize("public", CLASSES)
def test_a_public_class_documents_each_method_and_attribute(public):
    missing = []
    for holder in (base for base in public.__mro__ if base.__module__.startswith("nfold")):
        fields = inspect.get_annotations(holder)
        for member in {*vars(holder), *fields}:
            if member in fields:
                documented = re.search(rf"\b{member}\b", public.__doc__)
            else:
                documented = getattr(public, member).__doc__
            if not member.startswith("_") and not documented:
                missing.append(member)
    assert missing == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_manual_states_every_limit():
    page = (ROOT / "docs" / "limits.md").read_text("utf-8")
    assert [name for name in vars(limits) if name.isupper() and f"`{name}`" not in page] == []
