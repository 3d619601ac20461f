"""From the text of a formula to polynomials with fuzzy coefficients."""

from fgpcore.formulas.algebra import Polynomial
from fgpcore.formulas.doubts import Doubt, Spelling
from fgpcore.formulas.fuzzy import Coefficient, Factor, FuzzyNumber, cut_of
from fgpcore.formulas.scope import fixed_inside
from fgpcore.formulas.sets import (
    Sets,
    element_name,
    join_key,
    members_of,
    split_items,
    split_key,
    written_member,
)
from fgpcore.formulas.tree import (
    Fuzzy,
    Indexed,
    Node,
    Power,
    Product,
    Relation,
    Sum,
    Total,
    children,
    to_text,
)
