"""Says why there is no plan, in the user's own names, and what would give one."""

from fgpcore.diagnosis.finding import Remedy
from fgpcore.diagnosis.ratio_rows import as_drawn
