import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# No test may reach the real download address; nothing listens on this loopback port.
os.environ["CVRP_DATA_URL"] = "http://127.0.0.1:9/"
# A shell starts background jobs with Ctrl-C ignored, and the tests that send it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def benchmark_folder():
    folder = os.environ.get("CVRP_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the benchmark files: set CVRP_DATA to a folder in CVRPLIB's layout")
    return Path(folder)
