import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from pages.widgets.cache import Cache, size_of
from tailcore import threshold_posterior


def test_the_byte_limit_holds_however_few_the_entries():
    cache = Cache(10_000, 100)
    for key, size in enumerate([6000, 6000, 50_000, 3000]):
        assert cache(key, lambda size=size: np.zeros(size, np.uint8)).size == size
        assert cache.bytes <= 10_000
    assert [key in cache for key in range(4)] == [False, True, False, True]


def test_sizes_count_what_is_kept_alive():
    whole = np.zeros(100_000)
    assert 800_000 < size_of([whole[:5], whole[5:9]], set()) < 801_000
    result = threshold_posterior(np.random.default_rng(0).exponential(size=3000), degree=5, draws=1000)
    assert size_of(result, set()) > 3000 * 8 * 7  # the values, and the centre's sums of six powers


def test_visitors_who_ask_at_once_share_one_computation():
    cache, calls = Cache(10_000, 100), []

    def compute():
        calls.append(time.sleep(0.3))
        return np.zeros(50_000)  # too large to keep, and shared all the same

    with ThreadPoolExecutor(5) as pool:
        values = list(pool.map(lambda _: cache("key", compute), range(5)))
    assert len(calls) == len(set(map(id, values))) == 1


def test_a_visitor_takes_over_from_one_who_is_interrupted():
    cache, started = Cache(10_000, 100), threading.Event()

    def interrupted():
        started.set()
        time.sleep(0.2)
        raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool:
        first = pool.submit(cache, "key", interrupted)
        started.wait()
        assert cache("key", lambda: 7) == 7
        with pytest.raises(KeyboardInterrupt):
            first.result()
