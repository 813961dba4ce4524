"""Starts the dashboard: the only part of the package that imports Streamlit."""

import sys
import threading
import time

from tailcore._common.paths import APP_ROOT


def serve(port: int | None, host: str, allowed: list[str], browser: bool) -> None:
    from streamlit.web.cli import main

    # Headless, because Streamlit otherwise asks for an email address on its first run.
    options = ["--server.address", host, "--server.headless", "true", "--server.fileWatcherType", "none"]
    if port is not None:
        options += ["--server.port", str(port)]
    for name in allowed and [*allowed, "localhost", "127.0.0.1", "::1"]:
        options += ["--server.allowedHosts", name]
    if browser:
        threading.Thread(target=_open_when_ready, args=(host,), daemon=True).start()
    sys.argv = ["streamlit", "run", str(APP_ROOT / "app.py"), *options]
    main(prog_name="streamlit")


def _open_when_ready(host: str) -> None:
    import urllib.request
    import webbrowser

    from streamlit import config, runtime

    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        time.sleep(0.1)
        if runtime.exists():  # by now Streamlit has settled on a free port
            url = f"http://{'127.0.0.1' if host == '0.0.0.0' else host}:{config.get_option('server.port')}"
            try:
                direct.open(f"{url}/_stcore/health", timeout=1).close()
            except OSError:
                continue
            webbrowser.open(url)
            return
