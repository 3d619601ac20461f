"""From the text of a formula to polynomials with fuzzy coefficients."""

from fgpcore.formulas.doubts import Doubt, Spelling
from fgpcore.formulas.functions import FUNCTIONS
from fgpcore.formulas.fuzzy import Coefficient, Factor, FuzzyNumber, cut_of
from fgpcore.formulas.polynomials import Polynomial
from fgpcore.formulas.sets import (
    Sets,
    element_name,
    join_key,
    members_of,
    split_items,
    split_key,
    written_member,
)
from fgpcore.formulas.subsets import with_subsets
from fgpcore.formulas.tokens import BRACKETS
from fgpcore.formulas.tree import (
    Call,
    Fuzzy,
    Indexed,
    Node,
    Power,
    Product,
    Relation,
    Sum,
    Total,
    descendants,
    name_of,
    to_text,
)
