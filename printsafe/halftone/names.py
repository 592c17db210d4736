"""The names that `embed` accepts. Standard library only, so that `--help` can list them."""

METHODS = ("dhced", "dhdced", "seed", "deed", "cadeed-ec", "cadeed-ni", "refined")
KERNELS = ("floyd-steinberg", "jarvis")
DECODINGS = ("xnor", "and")
