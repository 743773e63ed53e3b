"""A certificate's inequality in the JSON form that certbell reads."""

import json
from collections.abc import Sequence

from ...checker.theorem import AnyTheorem
from ...errors import InputError
from ...exact import encoding
from ..presenters.kinds import presenter_of


def inequality_file(theorems: Sequence[AnyTheorem]) -> bytes:
    """An object, or a list of them if the theorems are about several inequalities."""
    objects = []
    for theorem in map(presenter_of, theorems):
        if inequality := theorem.inequality:
            bound = {} if theorem.local_bound is None else {"local_bound": str(theorem.local_bound)}
            fields = {"notation": "collins-gisin", **bound, **encoding.inequality(inequality)}
            objects.append("{" + ",\n ".join(f'"{key}": {json.dumps(value)}' for key, value in fields.items()) + "}")
    if not objects:
        raise InputError("the certificate holds no inequality, because it proves only local models")
    distinct = list(dict.fromkeys(objects))
    return (distinct[0] + "\n" if len(distinct) == 1 else "[" + ",\n".join(distinct) + "]\n").encode()
