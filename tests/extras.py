import sys

import pytest

needs_gnpy = pytest.mark.skipif(sys.version_info >= (3, 13), reason="GNPy has no wheels for this Python")
