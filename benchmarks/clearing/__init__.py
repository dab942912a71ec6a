"""The clearing study's speed beside Egret, PyPSA and the plain model: `python -m benchmarks.clearing --help`."""
