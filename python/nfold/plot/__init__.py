"""Charts, drawn with Matplotlib. Each function returns the figure."""

from nfold.plot.bars import gantt
from nfold.plot.figures import check_picture
from nfold.plot.lines import by_machines, history

__all__ = ["by_machines", "check_picture", "gantt", "history"]
