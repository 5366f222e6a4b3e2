"""With this folder on the path, ``import cupy`` gives the emulator. See ``.ci/gpu --rehearse``."""

import sys

from emulated_cupy import EmulatedCuPy

stand_in = sys.modules["cupy"] = EmulatedCuPy()
stand_in.show_config = lambda: print("CuPy is replaced by the emulator.")
stand_in.cuda.set_allocator = lambda allocator: None
stand_in.cuda.runtime.getDeviceProperties = lambda number: {"name": b"an emulator on the CPU"}
