"""An extension of mkdocstrings' parser, which links the pages that docstrings mention.

A docstring says `docs/theory.md#intervals`, which serves a reader of `help()`. In the API reference
that becomes a link, and the build checks it like any other.
"""

import re

import griffe

MENTION = re.compile(r"docs/([\w-]+\.md(?:#[\w-]+)?)")


class LinkMentionedPages(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **_: object) -> None:
        if obj.docstring:
            obj.docstring.value = MENTION.sub(r"[\g<0>](\1)", obj.docstring.value)
