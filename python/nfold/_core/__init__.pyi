"""The private C++ core. It is one module; its contract has a file for each subject."""

from nfold._core.decomposition import *  # noqa: F403
from nfold._core.formats import *  # noqa: F403
from nfold._core.layouts import *  # noqa: F403
from nfold._core.mcip import *  # noqa: F403
from nfold._core.plans import *  # noqa: F403
from nfold._core.scheduling import *  # noqa: F403
from nfold._core.solver import *  # noqa: F403
