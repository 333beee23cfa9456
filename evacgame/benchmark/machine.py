"""What the benchmark can find out about the computer, and about its own use of memory."""

import platform
import sys
from pathlib import Path


def peak_memory() -> float | None:
    """Return the most bytes that this process has held, or None if that is not known."""
    # On Linux, getrusage would include the parent process's peak, so read /proc.
    if kilobytes := _read_proc_field("/proc/self/status", "VmHWM"):
        return 1024.0 * int(kilobytes.split()[0])
    if sys.platform == "darwin":
        import resource

        return float(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)
    return None


def processor_name() -> str:
    return (
        _read_proc_field("/proc/cpuinfo", "model name")
        or platform.processor()
        or platform.machine()
    )


def _read_proc_field(path: str, key: str) -> str | None:
    """Return the value of a "key: value" line in a file under /proc, or None if there is none."""
    lines = Path(path).read_text().splitlines() if Path(path).exists() else []
    return next((line.partition(":")[2].strip() for line in lines if line.startswith(key)), None)
