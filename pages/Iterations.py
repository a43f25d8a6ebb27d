"""What is the algorithm doing, step by step?"""

from spca_core.figures.player import animate
from spca_core.ui import current, show, state
from spca_core.ui.headline import headline
from spca_core.ui.player import show_player
from spca_core.ui.shell import ensure_shell

ensure_shell()

result = current.result()
headline(result)
if result.history[0].m:
    show_player(state.remember("animation", current.fit_key(), lambda: animate(result).to_json()))
show.notes(result.notes)
