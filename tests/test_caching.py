import threading

from spca_core.caching import cached_property


def test_one_objects_work_does_not_hold_up_anothers():
    both_working = threading.Barrier(2, timeout=30)

    class Slow:
        @cached_property
        def value(self):
            return both_working.wait()

    first, second = Slow(), Slow()
    other = threading.Thread(target=lambda: first.value)
    other.start()
    mine = second.value
    other.join()
    assert {first.value, mine} == {0, 1}
