"""A real `enrich serve` on loopback, for the benchmarks and tests of the site."""

import re
import subprocess
import threading
from pathlib import Path
from typing import Self

import requests

from benchmarks.running import ENRICH, heed_ctrl_c

CURATOR, PASSWORD = "keeper", "a password for trials"


class Server:
    def __init__(self, library: Path) -> None:
        command = [str(ENRICH), "serve", "--library", str(library), "--port", "0"]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True, preexec_fn=heed_ctrl_c)
        assert self.process.stderr
        self.messages = [self.process.stderr.readline()]
        self._listener = threading.Thread(target=self.messages.extend, args=[self.process.stderr])
        self._listener.start()
        if not (address := re.search(r"http://[^/]+", self.messages[0])):
            self.kill()
            raise RuntimeError(f"the server did not start: {''.join(self.messages)}")
        self.url = address[0]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.kill()

    def kill(self) -> None:
        """With SIGKILL."""
        self.process.kill()
        self.process.wait()
        self._listener.join()

    def log_in(self) -> requests.Session:
        """A curator's session, which sends the CSRF token with every request."""
        session = new_session()
        form = {
            "name": CURATOR,
            "password": PASSWORD,
            "csrf_token": token_in(session.get(f"{self.url}/login").text),
        }
        session.headers["X-CSRFToken"] = token_in(session.post(f"{self.url}/login", form).text)
        return session


def new_session() -> requests.Session:
    session = requests.Session()
    session.trust_env = False  # no proxy stands between us and loopback
    return session


def token_in(page: str) -> str:
    return re.findall(r'name="csrf_token" value="([^"]+)"', page)[0]
