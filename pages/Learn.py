"""Why does it work, and when does it fail?"""

from pages.shell.navigation import ensure_shell
from pages.views.learn.lesson_page import chosen_lesson, show_lesson

ensure_shell()

show_lesson(chosen_lesson())
