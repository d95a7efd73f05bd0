"""The tests of a full disk and of two nodes make those in user namespaces."""
import shutil
import subprocess

import pytest


def require_namespaces():
    if not shutil.which("ip") or subprocess.run(["unshare", "-rnm", "ip", "link", "add", "type", "veth"],
                                                capture_output=True).returncode:
        pytest.skip("this system allows no namespaces")
