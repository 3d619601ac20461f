"""Blocks: a Solver workbook's ranges of decision cells, as families whose variables keep their own names."""

from __future__ import annotations

from collections.abc import Collection, Mapping

import numpy as np

from fgpcore.basics.errors import InputError, quote
from fgpcore.formulas.sets import Sets
from fgpcore.model.document import Block
from fgpcore.model.families import Families, Family


def block_families(blocks: Mapping[str, Block], singles: Collection[str]) -> Families:
    members: dict[str, tuple[str, ...]] = {}
    families = []
    for name, block in blocks.items():
        if (
            len(block.cells) != len(block.rows) * len(block.columns)
            or not block.names <= set(singles)
            or name in singles
        ):
            raise InputError(
                f"the block {quote(name)} does not fit the variables", "Remove it.", path=("blocks", name)
            )
        sides = {f"{name}_row": block.rows, f"{name}_column": block.columns}
        own = {each: labels for each, labels in sides.items() if len(labels) > 1}
        members |= own
        families.append(Family(name, tuple(own), np.arange(len(block.cells)), block.cells, block.label))
    return Families("variable", Sets(members), families, singles, are_named_freely=True)


def in_blocks(names: Collection[str], variables: Families) -> tuple[str, ...]:
    """The same variables, with each whole block, row or column as one name."""
    left, groups = dict.fromkeys(names), []
    for family in variables.by_name.values():
        lines = [
            {each: at}
            for each in family.sets[: 2 * (len(family.sets) > 1)]
            for at in range(len(variables.sets.members[each]))
        ]
        for group in (variables.slice_name(family, fixed) for fixed in ({}, *lines)):
            if all(name in left for name in variables.elements(group)):
                groups.append(group)
                for name in variables.elements(group):
                    del left[name]
    return (*groups, *left)
