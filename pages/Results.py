"""What did it find, and how do I take it away?"""

from pages.shell import current
from pages.shell.navigation import ensure_shell
from pages.views.model_check import show_model_check
from pages.views.results.overview import notes, overview
from pages.views.results.tabs import tabs

ensure_shell()

result = current.result()
overview(result)
show_model_check(result)
tabs(result)
notes(result)
