import sys

from playwright.sync_api import expect

from tests.browser import harness


def test_the_command_starts_in_a_folder_that_has_its_own_pages(browser, tmp_path, monkeypatch):
    (tmp_path / "pages").mkdir()
    for name in ("__init__", "shell", "Data"):
        (tmp_path / "pages" / f"{name}.py").write_text("raise RuntimeError('not ours')")
    monkeypatch.setenv("PYTHONPATH", str(harness.ROOT))
    with harness.serve([sys.executable, "-m", "spca_core"], cwd=tmp_path) as server:
        page = harness.open_page(browser, f"{server.url}/Data?data=ecg")
        expect(page.get_by_text("499 observations × 256 features")).to_be_visible()
        page.context.close()
