"""What every system is built on: the System class, kernels, threads and random draws."""
