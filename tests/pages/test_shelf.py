import time
import weakref

from pages.shell.shelf import Shelf


class Clock:
    now = 0.0

    def __call__(self):
        return self.now


def held(shelf, tickets):
    return "".join(ticket for ticket in tickets if shelf.get(ticket))


def test_when_it_is_full_the_one_unused_longest_goes():
    shelf = Shelf(100, 60)
    for ticket in "abac":
        shelf.put(ticket, ticket, "value", {ticket: 40})
    assert held(shelf, "abc") == "ac"


def test_a_file_that_is_too_large_pushes_nothing_out():
    shelf = Shelf(100, 60)
    shelf.put("a", "a", "value", {"a": 40})
    shelf.put("b", "b", "value", {"b": 101})
    assert held(shelf, "ab") == "a"


def test_reloads_share_their_file_and_are_dropped_together():
    shelf = Shelf(100, 60)
    shelf.put("z", "other tab", "value", {"other file": 30})
    for ticket in "abcdefghij":
        shelf.put(ticket, "tab", "value", {"file": 60})
    assert held(shelf, "abcdefghijz") == "cdefghijz"
    shelf.drop("tab")
    assert held(shelf, "abcdefghijz") == "z"


def test_time_counts_from_the_last_use():
    clock = Clock()
    shelf = Shelf(100, 60, clock)
    for clock.now, ticket in ((0, "a"), (1, "b"), (50, "a")):
        shelf.put(ticket, ticket, "value", {ticket: 1})
    clock.now = 70
    assert held(shelf, "ab") == "a"


def test_an_idle_server_lets_go_too():
    shelf, value = Shelf(100, 0.01), Clock()
    shelf.put("a", "a", value, {"a": 1})
    alive, deadline = weakref.ref(value), time.monotonic() + 30
    del value
    while alive() and time.monotonic() < deadline:
        time.sleep(0.01)
    assert alive() is None


def test_zero_keeps_nothing():
    for shelf in (Shelf(0, 60), Shelf(100, 0)):
        shelf.put("a", "a", "value", {"a": 1})
        assert shelf.get("a") is None
