"""Where the app's own files are, in a checkout and in an installed wheel."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
_INSTALLED = _PACKAGE / "_app"

APP_ROOT = _INSTALLED if (_INSTALLED / "app.py").is_file() else _PACKAGE.parent
ASSETS = APP_ROOT / "assets"
