"""Put the page's assets and a route's data into one file."""

from __future__ import annotations

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template

from ccpp_tools.io.page.content import page_content
from ccpp_tools.result import Result
from ccpp_tools.route import Route

_SCRIPTS = ("plan", "camera", "streets", "labels", "tiles", "map", "curve", "panel", "main")


def route_page(result: Result, part: Route) -> str:
    content = page_content(result, part)
    script = "\n".join(_asset(f"{name}.js") for name in _SCRIPTS)
    # With no "<" in the data, no name can close the element that holds it.
    data = json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")
    return Template(_asset("page.html")).substitute(
        title=html.escape(content["title"]),
        style=_asset("page.css"),
        data=data,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return files("ccpp_tools.io.page").joinpath("assets", name).read_text("utf-8")
