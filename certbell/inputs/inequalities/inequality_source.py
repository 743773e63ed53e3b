"""From a file or an object to a loader for each inequality in it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ...errors import InputError
from ...exact.problem import GivenInequality
from ...messages import Option
from ..files import topics
from ..files.detection import choose, document_in, read_file, variables_in
from ..files.json_input import integers, parse_json, remarks_in, require_keys
from ..files.objects import table_of
from ..files.remarks import heeded, look_for, quoted
from ..files.table import Array, StatedBound, Table, Variables, checked, to_floats, to_number
from .coefficients import from_table, read_notation
from .expression_lines import expressions_in, has_sum, without_comments
from .expressions import ExpressionLoader, looks_like_expression, may_be_formula
from .faacets import from_faacets, parse_yaml
from .facet_files import facets_in
from .flat_rows import members_of_table
from .irrationals import real_value
from .named_arrays import array_names, from_named_arrays
from .scenario import AskedOutcomes, Loader, read_outcomes, require_agreement, require_scenario, stated

_ROW = re.compile(r"(?:^|[\s,;\[{\"])-?[0-9][0-9./]*+\"?[\s,;]++\"?-?[0-9][0-9./]*+(?:$|[\s,;\]}\"])")
"""Two numbers side by side, as in a table and in no formula."""
_YAML_KEY = re.compile(r"(?m)^[ \t]*[\"']?(?:coefficients|representation|predicate|joint_coe)[\"']?[ \t]*:")


def members_of(source: Any, notation: str | None, asked: AskedOutcomes, variable: str | None) -> Sequence[Loader]:
    """A loader for each inequality in a path, an array, a dict or a game of toqito's."""
    if isinstance(source, Mapping):
        return [partial(_from_mapping, source, notation, asked)]
    if hasattr(source, "prob_mat") and hasattr(source, "pred_mat"):
        return [partial(_from_toqito, source, asked)]
    if not isinstance(source, Path):
        return members_of_table(table_of(source), notation, asked)
    content = read_file(source)
    if not isinstance(content, str):
        return _in_variables(content, notation, asked, variable)
    document = document_in(content)
    if document is None and (source.suffix.lower() in (".yaml", ".yml") or _is_yaml(content)):
        document = parse_yaml(content)
        if not isinstance(document, Mapping):
            raise InputError("the YAML must be a mapping, with keys such as scenario and coefficients")
    if document is not None:
        return [partial(_from_mapping, document, notation, asked)]
    return _in_text(content, notation, asked, variable)


def _in_text(text: str, notation: str | None, asked: AskedOutcomes, variable: str | None) -> Sequence[Loader]:
    if re.match(r'\s*\[\s*(?:\{\s*"|"[^"]*[A-HP])', text):
        return [_from_item(item, notation, asked) for item in parse_json(text)]
    if facets := facets_in(text, notation, asked):
        return facets
    bare = without_comments(text)
    if (looks_like_expression(bare) if notation is None else has_sum(bare)) and not _is_table(text):
        return expressions_in(bare, asked)
    titles = re.findall(r"(?im)^.*bound.*", text)
    try:
        return _in_variables(variables_in(text), notation, asked, variable, titles)
    except InputError:
        if any(map(_ROW.search, bare.split("\n"))) or not (may_be_formula(bare) or looks_like_expression(bare)):
            raise
    return expressions_in(bare, asked)  # whose error is about the spelling


def _in_variables(
    variables: Variables, notation: str | None, asked: AskedOutcomes, variable: str | None, remarks: Sequence[str] = ()
) -> Sequence[Loader]:
    def read(name: str) -> Array:
        return variables[name][1]().array

    if variable is None and len(set(array_names(variables)) & set(variables)) > 1:
        if "reps" in variables and to_floats(checked(read("reps"))).max() > 1:
            _require_unrepeated(read(array_names(variables)[0]), read(array_names(variables)[1]))
        return [lambda: stated(from_named_arrays(variables, read, notation, asked))]
    if variable is None and "desc" in variables and read("desc").size == 4:
        # QETLAB describes a table by [outcomes of A, outcomes of B, settings of A, settings of B].
        own = _described(integers(list(map(to_number, checked(read("desc")).flat))), asked)
        variables, asked = {name: entry for name, entry in variables.items() if name != "desc"}, own
    table = choose(variables, variable, str(Option("inequality_variable")))
    return members_of_table(replace(table, remarks=(*table.remarks, *remarks)), notation, asked)


def _described(sizes: list[Any], asked: AskedOutcomes) -> AskedOutcomes:
    if not all(isinstance(size, int) and 0 < size < 10**4 for size in sizes):
        raise InputError("desc must hold four small whole numbers: each party's outcomes, then each party's settings")
    own = require_scenario(((sizes[0],) * sizes[2], (sizes[1],) * sizes[3]))
    require_agreement(own, asked)
    return own


def _is_yaml(text: str) -> bool:
    return bool(_YAML_KEY.search(text)) and len(re.findall(r"(?m)^\w+:", text)) > 1


def _is_table(text: str) -> bool:
    """A table's labels may read like the terms of an expression."""
    try:
        return any(min(shape) > 1 or max(shape) > 3 for shape, _ in variables_in(text).values())
    except InputError:
        return False


def _from_item(item: object, notation: str | None, asked: AskedOutcomes) -> Loader:
    def load() -> GivenInequality:
        if not isinstance(item, Mapping):
            raise InputError("each member of a JSON list must be an inequality in the JSON form, or an expression")
        return _from_mapping(item, notation, asked)

    return ExpressionLoader(item, asked) if isinstance(item, str) else load


def _from_toqito(game: Any, asked: AskedOutcomes) -> GivenInequality:
    arrays = {name: table_of(getattr(game, name)).array for name in ("prob_mat", "pred_mat")}
    if getattr(game, "reps", 1) != 1:
        _require_unrepeated(*arrays.values())
    return stated(from_named_arrays(arrays, arrays.__getitem__, None, asked))


def _require_unrepeated(distribution: Array, predicate: Array) -> None:
    """toqito multiplies out the repetitions of a general game, but not those of an XOR game."""
    if distribution.shape == predicate.shape:
        raise InputError("the arrays of a repeated XOR game hold one round only: use its to_nonlocal_game()")


def _with_remarks(table: Table, document: Mapping[Any, Any]) -> Table:
    """Keys give the coefficients, their bound and their notation, so a remark on those only gets a notice."""
    settled = [topics.SCALED, topics.OTHER_BOUND, topics.LOCAL_BOUND]
    if "notation" in document:
        own = read_notation(document["notation"])
        settled += [topic for name, topic in topics.NOTATIONS.items() if name != own]
    remarks, notices = remarks_in(document), table.notices
    for topic in settled:
        outweighed = [remark for remark in remarks if look_for(topic, [remark]).declaration]
        notices += tuple(f"took {topic.assumed}, though the file remarks {quoted(one)}" for one in outweighed[:1])
        remarks = tuple(remark for remark in remarks if remark not in outweighed)
    return heeded(replace(table, remarks=remarks, notices=notices), square=False)


def _from_mapping(document: Mapping[Any, Any], notation: str | None, asked: AskedOutcomes) -> GivenInequality:
    if any(key in document for key in ("representation", "scenario", "bra")):
        return from_faacets(document, asked)
    names = array_names(document)
    require_keys(document, ("outcomes", "local_bound", *(names or ("notation", "coefficients"))))
    own = read_outcomes(integers(document["outcomes"])) if "outcomes" in document else asked
    bound = real_value(to_number(document["local_bound"])) if "local_bound" in document else None
    if names:
        given = stated(from_named_arrays(document, lambda name: table_of(document[name]).array, notation, own), bound)
    elif "coefficients" not in document:
        raise InputError('the key "coefficients" is missing')
    else:
        own_notation = read_notation(document["notation"]) if "notation" in document else notation
        if notation and read_notation(notation) != read_notation(own_notation):
            raise InputError(
                f"{Option('notation', notation)} contradicts the inequality's own notation, {own_notation}"
            )
        beside = None if bound is None else StatedBound(bound, False)
        given = from_table(
            _with_remarks(replace(table_of(document["coefficients"]), bound=beside), document), own_notation, own
        )
    require_agreement(given.inequality.outcomes, asked)
    return given
