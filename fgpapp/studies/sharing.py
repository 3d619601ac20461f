"""The links to a study, one for each role."""

from __future__ import annotations

from fgpapp.studies.access import (
    Access,
    current_problem,
    facilitator_only,
    require_maker,
)
from fgpapp.studies.records import (
    Role,
)
from fgpcore.basics import InputError


class Sharing(Access):
    def links(self) -> dict[Role, str]:
        with self._open(facilitator_only) as (rows, _):
            return rows.links()

    def issue_link(self, role: Role) -> str:
        """Replaces any earlier link for that role."""
        with self._open(facilitator_only, write=True) as (rows, _):
            if role.kind == "maker":
                require_maker(current_problem(rows)[1], role.maker)
            rows.delete_link(role)
            return rows.add_link(role)

    def revoke_link(self, role: Role) -> None:
        with self._open(facilitator_only, write=True) as (rows, _):
            if role.is_facilitator:
                raise InputError("a study needs its facilitator's link", "Replace it with a new one instead.")
            rows.delete_link(role)
