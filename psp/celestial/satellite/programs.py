"""The steps of a propagator as C or Fortran, recorded by running them on named values."""

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import psp
from psp import PspError, Series


class _Language(NamedTuple):
    format: str
    opening: str
    routine: str
    statement: str
    item: str  # This is an element of an array, given its name and its place from 0.
    closing: str
    functions: Mapping[str, str]


_C = _Language(
    "c",
    "\n/* {remark} */\n",
    "\nvoid {name}(const double *given{time}, double *result)\n"
    "{{\n    double v[{count}];\n{body}}}\n",
    "    {} = {};\n",
    "{}[{}]",
    "",
    {"arctan2": "atan2", "time": ", double time"},
)
_FORTRAN = _Language(
    "fortran",
    "\n! {remark}\nmodule psp_satellite\n  use psp_series\n  implicit none\ncontains\n",
    "\n  subroutine {name}(given{time}, result)\n"
    "    real(psp_real), intent(in) :: given(0:5){time}\n"
    "    real(psp_real), intent(out) :: result(0:5)\n"
    "    real(psp_real) :: v(0:{count})\n{body}  end subroutine {name}\n",
    "    {} = {}\n",
    "{}({})",
    "\nend module psp_satellite\n",
    {"arctan2": "atan2", "copysign": "sign", "time": ", time"},
)
_LANGUAGES = {".c": _C, ".h": _C, ".f90": _FORTRAN, ".f03": _FORTRAN}
_REMARK = (
    "Elements are a, e, i, node, perigee, anomaly. Outside the range of the theory they give NaN."
)


class _Value:
    """A variable of the program. Arithmetic on it adds a statement."""

    def __init__(self, recorder: "_Recorder", text: str) -> None:
        self.recorder, self.text = recorder, text


def _define_operator(name: str, sign: str) -> None:
    setattr(_Value, f"__{name}__", lambda a, b: a.recorder.assign(f"{{}} {sign} {{}}", a, b))
    setattr(_Value, f"__r{name}__", lambda a, b: a.recorder.assign(f"{{}} {sign} {{}}", b, a))


for _name, _sign in {"add": "+", "sub": "-", "mul": "*", "truediv": "/"}.items():
    _define_operator(_name, _sign)


class _Recorder:
    """A machine that writes each step down."""

    def __init__(self, language: _Language, series: Mapping[str, Series]) -> None:
        self._language, self._series = language, series
        self.lines: list[str] = []

    def assign(self, template: str, *operands: Any) -> _Value:
        target = self._language.item.format("v", len(self.lines))
        self.store(target, template.format(*map(self._text, operands)))
        return _Value(self, target)

    def store(self, target: str, text: str) -> None:
        self.lines.append(self._language.statement.format(target, text))

    def _text(self, operand: Any) -> str:
        if isinstance(operand, _Value):
            return operand.text
        number = repr(float(operand))
        return number if self._language is _C else f"{number}_psp_real"

    def call(self, function: str, *arguments: Any) -> _Value:
        name = self._language.functions.get(function, function)
        return self.assign(f"{name}({', '.join(['{}'] * len(arguments))})", *arguments)

    def series(self, name: str, point: Mapping[str, Any]) -> _Value:
        f = self._series[name]
        return self.call(f"eval_{name}", *(point[x] for x in f.variables + f.angles))

    def require(self, value: Any, margin: Any, cause: str) -> Any:
        return self.assign("{} + 0 * sqrt({})", value, margin)


def write(
    path: str | os.PathLike[str],
    series: Mapping[str, Series],
    state_at: Callable[[Any, Sequence[Any], Any], Sequence[Any]],
    mean_elements: Callable[[Any, Sequence[Any]], Sequence[Any]],
) -> None:
    """Write the series, and the routines `state_at` and `mean_elements`, whole or not at all."""
    target = Path(path)
    if (language := _LANGUAGES.get(target.suffix.lower())) is None:
        raise PspError(f"the name {path} must end in one of {', '.join(_LANGUAGES)}")
    text = language.opening.format(remark=_REMARK)
    for name in "state_at", "mean_elements":
        machine = _Recorder(language, series)
        given = [_Value(machine, language.item.format("given", n)) for n in range(6)]
        if name == "state_at":
            results, time = (
                state_at(machine, given, _Value(machine, "time")),
                language.functions["time"],
            )
        else:
            results, time = mean_elements(machine, given), ""
        for n, result in enumerate(results):
            machine.store(language.item.format("result", n), result.text)
        body = "".join(machine.lines)
        text += language.routine.format(name=name, time=time, count=len(machine.lines), body=body)
    try:
        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".psp-") as folder:
            psp.save(draft := Path(folder) / target.name, series, language.format)
            with draft.open("a", encoding="ascii") as file:
                file.write(text + language.closing)
            draft.replace(target)
    except OSError as error:
        raise PspError(f"cannot write {target}: {error.strerror}") from None
