"""A MkDocs hook that brings into the site the files that the manual links to outside docs/.

MkDocs sees only docs/, but the pages also link to configs, source files, results and a notebook.
This hook makes README.md the home page, follows every relative link, and gives each file or folder
that it reaches a page under repository/. A link that leads nowhere is left as it is, so that MkDocs
reports it. The hook also links the pages that the docstrings of the API reference mention.
"""

import base64
import json
import logging
import posixpath
import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from pathspec import GitIgnoreSpec

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
README = ROOT / "README.md"
# A file that git ignores is missing from a fresh clone, so a link to it counts as broken.
IGNORED = GitIgnoreSpec.from_lines([".git", *(ROOT / ".gitignore").read_text("utf-8").splitlines()])
LANGUAGES = {".cff": "yaml", ".smk": "python", "Snakefile": "python"}
NOT_SEARCHED = "---\nsearch: {exclude: true}\n---\n\n"

# Code is matched too, so that what only looks like a link inside it is passed over.
CODE_OR_LINK = re.compile(r"(?P<ticks>`+).*?(?P=ticks)|\]\((?P<path>[^)#:\s]+)(?=[#)])", re.DOTALL)
MENTION = re.compile(r"docs/(?P<page>[\w-]+\.md)(?:#(?P<anchor>[\w-]+))?")

log = logging.getLogger("mkdocs.hooks")  # a warning here fails a strict build


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add every linked file to the site, and point the links at the added pages."""
    waiting = [README, *(DOCS / page.src_uri for page in files.documentation_pages())]
    seen = set(waiting)
    while waiting:
        path = waiting.pop()
        address = site_address(path)
        if is_copied(path):
            contents = {address: path.read_bytes()}
        else:
            markdown, attachments = page_of(path)
            markdown, targets = redirect_links(markdown, path)
            contents = {address: markdown, **attachments}
            for target in targets - seen:
                if not target.is_relative_to(DOCS) or target.is_dir():
                    seen.add(target)
                    waiting.append(target)
        for name, content in contents.items():
            if existing := files.get_file_from_path(name):
                existing.content_string = content
            else:
                unlisted = InclusionLevel.NOT_IN_NAV
                files.append(File.generated(config, name, content=content, inclusion=unlisted))
    return files


def on_env(_: object, config: MkDocsConfig, files: Files) -> None:
    """Turn each mention such as `docs/theory.md#intervals` in the API reference into a link.

    MkDocs does not check the anchors of links in docstrings, so they are checked here, once every
    page has been rendered.
    """

    def link(match: re.Match[str]) -> str:
        file, anchor = files.get_file_from_path(match["page"]), match["anchor"]
        if file is None or (anchor and f'id="{anchor}"' not in file.page.content):
            log.warning(f"A docstring mentions {match[0]}, which does not exist.")
            return match[0]
        return f'<a href="{file.url}#{anchor or ""}">{match[0]}</a>'

    reference = files.get_file_from_path("api.md").page
    reference.content = MENTION.sub(link, reference.content)


def site_address(path: Path) -> str:
    """Return the name by which MkDocs knows a file or folder of the repository."""
    if path == README:
        return "index.md"
    if path.is_relative_to(DOCS) and path.is_file():
        return path.relative_to(DOCS).as_posix()
    address = ("repository" / path.relative_to(ROOT)).as_posix()
    return address if is_copied(path) else f"{address}.md"


def is_copied(path: Path) -> bool:
    """Tell whether a file is a picture or binary data, which the site holds as it is."""
    if path.is_dir():
        return False
    try:
        path.read_text("utf-8")
    except UnicodeDecodeError:
        return True
    return path.suffix == ".svg"


def is_in_repository(path: Path) -> bool:
    if not (path.exists() and path.is_relative_to(ROOT)):
        return False
    return not IGNORED.match_file(path.relative_to(ROOT).as_posix() + "/" * path.is_dir())


def redirect_links(markdown: str, source: Path) -> tuple[str, set[Path]]:
    """Return the page of `source` with its links fitted to the site, and what they lead to."""
    folder = source if source.is_dir() else source.parent
    targets = set()

    def redirect(match: re.Match[str]) -> str:
        if match["path"] is None:
            return match[0]
        target = (folder / match["path"]).resolve()
        if not is_in_repository(target):
            return match[0]
        targets.add(target)
        start = posixpath.dirname(site_address(source)) or "."
        return "](" + posixpath.relpath(site_address(target), start)

    return CODE_OR_LINK.sub(redirect, markdown), targets


def page_of(path: Path) -> tuple[str, dict[str, bytes]]:
    """Return the Markdown that shows a file or folder, and any files that must lie beside it."""
    title = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_dir():
        names = sorted(child.name for child in path.iterdir() if is_in_repository(child))
        return NOT_SEARCHED + title + "".join(f"- [`{name}`]({name})\n" for name in names), {}
    text = path.read_text("utf-8")
    if path.suffix == ".ipynb":
        return notebook_page(path)
    if path.suffix == ".md":
        return (text if text.startswith("# ") else title + text), {}
    language = LANGUAGES.get(path.suffix or path.name, path.suffix.lstrip(".") or "text")
    return NOT_SEARCHED + title + fenced(text, language), {}


def notebook_page(path: Path) -> tuple[str, dict[str, bytes]]:
    """Return a notebook's cells and stored outputs as Markdown, and its plots as files."""
    folder = posixpath.dirname(site_address(path))
    blocks = []
    plots: dict[str, bytes] = {}
    for cell in json.loads(path.read_text("utf-8"))["cells"]:
        source = "".join(cell["source"])
        blocks.append(source if cell["cell_type"] == "markdown" else fenced(source, "python"))
        for output in cell.get("outputs", []):
            formats = output.get("data") or {"text/plain": output["text"]}
            if "image/png" in formats:
                name = f"{path.stem}-plot{len(plots) + 1}.png"
                plots[f"{folder}/{name}"] = base64.b64decode("".join(formats["image/png"]))
                blocks.append(f"![The plot that the code above draws]({name})")
            else:
                blocks.append(fenced("".join(formats["text/plain"]), "text"))
    return "\n\n".join(blocks), plots


def fenced(text: str, language: str) -> str:
    """Return a block of code, in a fence that is longer than any run of backticks in the code."""
    fence = "```" + max(re.findall("`+", text), key=len, default="")
    return f"{fence}{language}\n{text.rstrip()}\n{fence}"
