"""Size limits, checked before anything is allocated."""

from dataclasses import dataclass

from spca_core.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Limits:
    """How much input is accepted. The app always uses the defaults.

    Attributes
    ----------
    file_bytes : int
        Size of a file as stored.
    unpacked_bytes : int
        Size of a file after decompression.
    cells : int
        Cells of a dense matrix, or stored entries of a sparse one.
    m : int
        Dimension of the subspace.
    """

    file_bytes: int = 200 * 2**20
    unpacked_bytes: int = 2**30
    cells: int = 100_000_000
    m: int = 50

    def check_cells(self, cells: int) -> None:
        if cells > self.cells:
            raise InputError(
                f"The matrix has {cells:,} cells, and the limit is {self.cells:,}. Use fewer "
                "observations or features, or raise the limit with limits=Limits(cells=...) "
                "in Python or --max-cells on the command line."
            )


DEFAULT_LIMITS = Limits()
