"""Why does it work, and when does it fail?"""

from spca_core.ui.learn import chosen_lesson, show_lesson
from spca_core.ui.shell import ensure_shell

ensure_shell()

show_lesson(chosen_lesson())
