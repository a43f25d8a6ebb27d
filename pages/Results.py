"""What did it find, and how do I take it away?"""

from spca_core.ui import current, show
from spca_core.ui.model_check import show_model_check
from spca_core.ui.results.overview import overview
from spca_core.ui.results.tabs import tabs
from spca_core.ui.shell import ensure_shell

ensure_shell()

result = current.result()
overview(result)
show_model_check(result)
tabs(result)
show.notes(result.notes)
