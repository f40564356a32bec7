"""Products whose slices are computed and kept on the workers of Dask. Needs the extra `cluster`."""

from psp.cluster.series import DistributedSeries, bracket, multiply
from psp.formats.own.shards import shards

__all__ = ["DistributedSeries", "bracket", "multiply", "shards"]
