"""Redraw book/static/report.png, three parts of the guide's example side by side.

It needs Chromium.
"""

import io
import os
import shutil
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

import evtlib as evt
from evtlib._cli import main
from evtlib._home import HOME

OPTIONS = "--value loss --censored censored --retention 500000 --limit 500000"
SIDE_BY_SIDE = """
body { max-width: none; padding: 20px 24px; }
main { display: grid; grid-template-columns: 1fr 480px; gap: 0 36px; }
main > * { display: none; }
main > :first-child { display: block; grid-row: span 2; }
main > :nth-child(4), main > :nth-child(7) { display: block; }
section + section > div, figcaption, footer { display: none; }
h2 { margin: 0; padding: 0; border: 0; }
"""

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        claims = Path(folder, "claims.csv")
        evt.datasets.load("loss_alae").to_csv(claims, index=False)
        assert main(["report", str(claims), *OPTIONS.split(), "-o", folder]) == 0
        program = os.environ.get("EVTLIB_BROWSER") or shutil.which("chromium")
        page = playwright.chromium.launch(executable_path=program).new_page(
            viewport={"width": 1400, "height": 600}, device_scale_factor=1.25, offline=True
        )
        page.goto(Path(folder, "report.html").as_uri())
        page.add_style_tag(content=SIDE_BY_SIDE)
        picture = Image.open(io.BytesIO(page.screenshot(full_page=True))).convert("RGB")
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(
        HOME / "book/static/report.png", optimize=True
    )
