"""Saving a workspace, and restoring it."""

from typing import Any

from psp.algebra.completeness.propagation import Known
from psp.algebra.completeness.record import read_record, write_record
from psp.algebra.rules import NO_RULES
from psp.algebra.slopes import extend_rules
from psp.cli.repl.time_arguments import Origins
from psp.cli.repl.workspace import Workspace
from psp.errors import PspError
from psp.formats import description
from psp.formats.description import member
from psp.formats.files import Input, PathName, ReadOptions, write_whole
from psp.formats.lines import read_number
from psp.formats.output import Output
from psp.formats.own import json_format
from psp.runtime import budget
from psp.series.series import from_data, known_of
from psp.series.truncation import truncation_from_arguments
from psp.storage.names import check_name, name_list
from psp.text.expressions import parse_whole
from psp.text.parser import syntax_tree
from psp.text.source import Source, Span
from psp.theory import Theory


def save(workspace: Workspace, path: PathName) -> None:
    """As our JSON format, with the rest under the key "workspace"."""
    bounds, harmonic, amplitude, _, small = workspace.truncation
    state = {
        "version": description.VERSION,
        "degrees": [
            {"degree": str(b.limit), "weights": b.weights and {n: str(w) for n, w in b.weights}}
            for b in bounds
        ],
        "harmonic": harmonic,
        "amplitude": amplitude and str(amplitude),
        "coefficients": workspace.family,
        "bits": workspace.bits,
        "functions": [definition.span.text for definition in workspace.definitions.values()],
        "timings": [description.description(timing) for timing in workspace.timings.sets.values()],
        "origins": {
            name: [place for place, key in enumerate(workspace.timings.sets) if key in origins]
            for name, origins in workspace.origins.items()
        },
    }
    # Each series has its record. An older psp reads only these shorter ones.
    if incomplete := {
        name: [region[:4] for region in write_record(known_of(f).tail)["regions"]]
        for name, f in workspace.series.items()
        if known_of(f).tail
    }:
        state["tails"] = incomplete
    if workspace.rules is not NO_RULES:
        squares, partials, _ = workspace.rules
        state["version"] = description.WITH_DIVISORS
        state["relations"] = {name: str(from_data(square)) for name, square in squares.items()}
        state["partials"] = {
            name: {x: str(from_data(slope.terms)) for x, slope in slopes.items()}
            for name, slopes in partials.items()
        }
    if small:
        state |= {"version": description.WITH_HALF_ANGLES, "small": sorted(small)}
    theory = Theory(workspace.series, units=workspace.units, longitudes=workspace.longitudes)
    (output := Output(theory, "json", ())).require_readable_numbers()
    chunks = json_format.write(output.with_stand_ins(), workspace=state)
    write_whole(path, map(str.encode, chunks))


def restore(path: PathName) -> Workspace:
    """The workspace in a file. Nothing in it is run: definitions are only read."""
    content, workspace = Input(path, ReadOptions()), Workspace()
    document = description.parse_document(content.source.text, content, offset=0)
    if not isinstance(document, dict) or "workspace" not in document:
        raise PspError(f"{content.name} is no workspace; for a file of series, use load")
    workspace.take_in(json_format.theory_of(document, content))
    try:
        _restore(workspace, document["workspace"], content)
    except PspError as error:
        raise PspError(f"the workspace in {content.name} is damaged: {error}") from None
    return workspace


def _restore(workspace: Workspace, state: Any, content: Input) -> None:
    description.check_version(member(state, "version", int))
    amplitude = member(state, "amplitude", object)
    workspace.truncation = truncation_from_arguments(
        harmonic=member(state, "harmonic", object),
        amplitude=amplitude and read_number(str(amplitude)),
    )
    for bound in member(state, "degrees", list):
        weights = member(bound, "weights", object) and {
            name: read_number(str(weight))
            for name, weight in member(bound, "weights", dict).items()
        }
        degree = read_number(member(bound, "degree", str))
        workspace.truncation = workspace.truncation.within(
            truncation_from_arguments(degree, weights=weights)
        )
    if "small" in state:
        small = frozenset(name_list(member(state, "small", list)))
        workspace.truncation = workspace.truncation._replace(small=small)
    for text in map(str, member(state, "functions", list)):
        tree = syntax_tree(span := Span(Source(text), 0, len(text)), "statement")
        if tree.data != "definition":
            raise PspError(f"{text[:40]!r} is not the definition of a function")
        workspace.define(tree, span)
    timings = [json_format.theory_of(t, content) for t in member(state, "timings", list)]
    workspace.timings.sets = dict(enumerate(timing.with_series({}) for timing in timings))
    for name in member(state, "origins", dict) if "origins" in state else ():
        keys = member(state["origins"], name, list)
        if not all(isinstance(key, int) and key in workspace.timings.sets for key in keys):
            raise PspError(f"the time arguments of {name[:40]} are missing")
        workspace.origins[name] = Origins(keys)
    for name, regions in (member(state, "tails", dict) if "tails" in state else {}).items():
        try:
            terms, tail = known_of(workspace.series[name])
            released = read_record(regions)
            workspace.series[name] = from_data(terms, tail or released)
        except (KeyError, PspError):
            raise PspError(f"the record of how far {name[:40]} is right cannot be read") from None
    if "relations" in state:
        with budget.limited(len(content.data)):
            squares, declared = _known(state, "relations"), member(state, "partials", dict)
            partials = {check_name(name): _known(declared, name) for name in declared}
            workspace.rules = extend_rules(NO_RULES, squares, partials)
    workspace.set_family(member(state, "coefficients", str), member(state, "bits", int))


def _known(state: Any, key: str) -> dict[str, Known]:
    texts = member(state, key, dict)
    return {check_name(name): known_of(parse_whole(member(texts, name, str))) for name in texts}
