from concurrent.futures import ThreadPoolExecutor

import numpy as np

from tailcore import censored_quantile
from tailcore._common.digits import rounded
from tests.browser.session import Session


def test_twenty_sessions_each_see_their_own_upload(url):
    def student(number):
        x = (100 + number) * np.random.default_rng(number).weibull(5, 300)
        with Session(url) as session:
            session.run("lower-tail")
            seen = session.upload("data.csv", "\n".join([f"column{number:02}", *map(repr, x.tolist())]).encode())
        return seen, rounded(censored_quantile(x).quantile)

    with ThreadPoolExecutor(20) as pool:
        outcomes = list(pool.map(student, range(20)))
    for number, (seen, expected) in enumerate(outcomes):
        assert [other for other in range(20) if f"column{other:02}".encode() in seen] == [number]
        assert f'"value": "{expected}"'.encode() in seen
        assert b"hit a fault" not in seen
