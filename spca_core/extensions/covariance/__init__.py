"""The covariance interface for dense data, sparse data and a given matrix.

From data, S is never formed. Each feature is centred by `mean` and multiplied by `weights` on
the fly, so the data are neither copied nor changed. A weight of zero sets a feature aside.
"""

from spca_core.extensions.covariance.dense import DenseCovariance
from spca_core.extensions.covariance.prepared import (
    DataCovariance,
    GivenCovariance,
    PreparedCovariance,
    chunks,
)
from spca_core.extensions.covariance.sparse import SparseCovariance, without_offsets

__all__ = [
    "DataCovariance",
    "DenseCovariance",
    "GivenCovariance",
    "PreparedCovariance",
    "SparseCovariance",
    "chunks",
    "without_offsets",
]
