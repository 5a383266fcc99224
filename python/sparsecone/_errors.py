"""What the package raises and warns of."""


class SparseconeError(Exception):
    """A call ended with no result."""

    __module__ = "sparsecone"


class InputError(SparseconeError, ValueError):
    """The data or the options cannot be used as given."""

    __module__ = "sparsecone"


class WorkerError(SparseconeError):
    """The worker process could not start, or died. The next call starts another."""

    __module__ = "sparsecone"


class SparseconeWarning(UserWarning):
    """A note or a warning of the command."""

    __module__ = "sparsecone"
