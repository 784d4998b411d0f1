"""A downloaded notebook, run in a real JupyterLab in an empty folder."""

import json
import os
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.slow
NAME = "06_survival.ipynb"


@pytest.fixture
def lab(html, tmp_path):
    folder, state = tmp_path / "my notes", tmp_path / "state"
    folder.mkdir()
    notebook = nbformat.read(html / "_sources/notebooks" / NAME, as_version=4)
    for cell in (cell for cell in notebook.cells if cell.cell_type == "code"):
        cell.outputs, cell.execution_count = [], None
    nbformat.write(notebook, folder / NAME)
    homes = [f"JUPYTER_{x}_DIR" for x in ("CONFIG", "DATA", "RUNTIME")] + ["IPYTHONDIR"]
    environment = os.environ | dict.fromkeys(homes, str(state))
    environment["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{environment['PATH']}"
    options = [
        *("--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", "--expose-app-in-browser"),
        *("--LabApp.news_url=None", "--LabApp.extension_manager=readonly"),
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(
        command, cwd=folder, env=environment, stderr=subprocess.DEVNULL
    ) as server:
        try:
            while not list(state.glob("jpserver-*-open.html")):
                assert server.poll() is None, "JupyterLab did not start."
                time.sleep(0.2)
            yield json.loads(next(state.glob("jpserver-*.json")).read_text()), folder
        finally:
            server.terminate()
    shutil.rmtree(state)


def test_runs_and_reads_well(browser, lab):
    server, folder = lab
    page = browser.new_page(viewport={"width": 1200, "height": 40_000})
    page.set_default_timeout(120_000)
    page.route(lambda url: not url.startswith(server["url"]), lambda route: route.abort())
    page.goto(f"{server['url']}lab/tree/{NAME}?token={server['token']}")
    kernel = "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel"
    page.wait_for_function(f"{kernel}?.status === 'idle'")
    for step in ("notebook:run-all-cells", "docmanager:save"):
        page.evaluate(f"async () => {{ await jupyterapp.commands.execute('{step}'); }}")

    cells = [x for x in nbformat.read(folder / NAME, as_version=4).cells if x.cell_type == "code"]
    outputs = [output for cell in cells for output in cell.outputs]
    assert all(cell.execution_count for cell in cells)
    assert not [x for x in outputs if x.output_type == "error" or x.get("name") == "stderr"]
    figures = sum("chapter.figure(" in cell.source for cell in cells)
    assert sum("image/png" in x.get("data", {}) for x in outputs) == figures > 0
    expect(page.locator(".jp-RenderedImage img").first).to_be_visible()
    expect(page.locator(".jp-RenderedMarkdown mjx-container").first).to_be_visible()
    text = "\n".join(page.locator(".jp-RenderedMarkdown").all_inner_texts())
    assert "Definition 6.1" in text
    assert not re.search(r"\{[a-z:-]+\}|```|\$", text)
    page.close()
