"""Where the names in `ccpp_tools.__all__` come from."""

from ccpp_tools.dispatch.run import bounds, solve
from ccpp_tools.errors import CcppError, InputError, RouteError
from ccpp_tools.generators import generate
from ccpp_tools.instance import Instance
from ccpp_tools.io.pictures.plot import plot
from ccpp_tools.io.reading.read import read
from ccpp_tools.io.verification import load_route
from ccpp_tools.io.writing.save import save
from ccpp_tools.result import Progress, Result
from ccpp_tools.route import Route, Step
from ccpp_tools.special.classes import Classification, classify
