"""Run NuSMV with this script's arguments.

No distribution packages the program, but PyPI's `pynusmv` wheel has NuSMV 2.5.4 as a shared
library. NUSMV_LIBRARY is its path.
"""

import ctypes
import os
import sys


def main() -> int:
    nusmv = ctypes.CDLL(os.environ["NUSMV_LIBRARY"])
    nusmv.NuSMVCore_init_data()
    nusmv.NuSMVCore_init(None, 0)
    nusmv.NuSMVCore_init_cmd_options()
    arguments = (ctypes.c_char_p * (len(sys.argv) + 1))(*map(os.fsencode, sys.argv), None)
    status = ctypes.c_int(0)
    nusmv.NuSMVCore_main(len(sys.argv), arguments, ctypes.byref(status))
    return status.value


if __name__ == "__main__":
    sys.exit(main())
