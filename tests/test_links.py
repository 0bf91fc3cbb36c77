"""Every link and picture in the manual leads to a file, and to a heading if it names one."""
import re

from harness import ROOT


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")
            for heading in re.findall(r"^#+ (.*)$", prose(page), re.M)}


def test_links():
    links = [(page, name, anchor) for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
             for name, anchor in re.findall(r"\]\(([\w./-]*)#?([^):\s]*)\)", prose(page))]
    assert links
    broken = []
    for page, name, anchor in links:
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(f"{page.name}: {name}#{anchor}")
    assert not broken
