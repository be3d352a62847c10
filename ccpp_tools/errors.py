"""The errors that users are meant to see."""


class CcppError(Exception):
    """Base of every error that this package raises on purpose."""


class InputError(CcppError, ValueError):
    """A graph, file or option that cannot be used. The message names the cause and the place."""


class UnknownDepotError(InputError):
    """A depot that is no vertex. `verify` blames the route for it, if the route named it."""


class WorkerError(CcppError):
    """A task failed in another process or on another machine. The rest of its sweep goes on."""


class ClusterError(CcppError):
    """The cluster cannot be used. Unlike the fault of one graph, this ends the sweep."""


class RouteError(CcppError, ValueError):
    """A walk that does not solve its instance. The message names the first fault."""


class CertificateError(CcppError, ValueError):
    """A certificate that does not prove its bound. The message names the first line at fault."""


def notes_of(error: BaseException) -> list[str]:
    """What was assumed about an input before it was refused, which may explain the error."""
    return getattr(error, "__notes__", [])
