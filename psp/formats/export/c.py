"""An evaluator in C99."""

import re
from collections.abc import Iterator

from psp.formats.export.program import Dated, Function, horner, listed, program
from psp.formats.output import Output

# The keywords of C and C++, and what a compiler or <math.h> may define as a macro.
_RESERVED = re.compile(
    r"alignas|alignof|and|asm|auto|bool|break|case|catch|char|class|const|constexpr|continue"
    r"|default|delete|do|double|else|enum|explicit|extern|false|float|for|friend|goto|if|inline|int"
    r"|long|mutable|namespace|new|not|nullptr|operator|or|private|protected|public|register"
    r"|restrict|return|short|signed|sizeof|static|static_assert|struct|switch|template|this"
    r"|thread_local|throw|true|try|typedef|typename|typeof|union|unsigned|using|virtual|void"
    r"|and_eq|bitand|bitor|char(8|16|32)_t|co_(await|return|yield)|compl|concept|const_cast|consteval"
    r"|constinit|decltype|dynamic_cast|export|noexcept|not_eq|or_eq|reinterpret_cast|requires"
    r"|static_cast|typeid|typeof_unqual|wchar_t|xor_eq|contract_assert|SNAN\w*|complex|imaginary"
    r"|volatile|while|xor|linux|unix|i386|errno|NULL|INFINITY|NAN|HUGE\w*|MAXFLOAT|DOMAIN|SING"
    r"|OVERFLOW|UNDERFLOW|[TP]LOSS|(FP|MATH)_\w+|math_errhandling|M_(E|PI\w*|\d\w+|(LN|LOG|SQRT)\w+)"
)

_LOOP = """
#include <math.h>

/* The work arrays have room for every power, every multiple, and one level more than the angles. */
static double psp_sum(const int *code, const double *coefficients, const double *variables,
                      const double *angles, double *powers, double (*multiples)[2],
                      double (*stack)[2])
{
    double total = 0.0, size = 0.0, c = 1.0, s = 0.0, c1 = 1.0, s1 = 0.0;
    int count, i, n, angle = -1, reached = 0;
    for (count = *code++, i = 0; i < count; i++, code += 3)
        powers[i] = pow(variables[code[0]], (double) code[1] / code[2]);
    for (count = *code++, i = 0; i < count; i++, code += 2) {
        if (code[0] != angle) {
            angle = code[0], reached = 1;
            c = c1 = cos(angles[angle]), s = s1 = sin(angles[angle]);
        }
        if (code[1] - reached > 32) {
            reached = code[1];
            c = cos(reached * angles[angle]), s = sin(reached * angles[angle]);
        }
        for (; reached < code[1]; reached++) {
            const double next = c * c1 - s * s1;
            s = s * c1 + c * s1, c = next;
        }
        multiples[i][0] = c, multiples[i][1] = s;
    }
    stack[0][0] = 1.0, stack[0][1] = 0.0;
    for (count = *code++; count > 0; count--) {
        double harmonic, polynomial = 0.0;
        for (n = *code++; n > 0; n--, code += 2) {
            const double *below = stack[code[0] - 1];
            const double *factor = multiples[(code[1] < 0 ? -code[1] : code[1]) - 1];
            c = factor[0], s = code[1] < 0 ? -factor[1] : factor[1];
            stack[code[0]][0] = below[0] * c - below[1] * s;
            stack[code[0]][1] = below[1] * c + below[0] * s;
        }
        harmonic = stack[code[0]][code[1]];
        code += 2;
        for (n = *code++; n > 0; n--) {
            double term = *coefficients++;
            for (i = *code++; i > 0; i--)
                term *= powers[*code++];
            polynomial += term, size += fabs(term);
        }
        total += polynomial * harmonic;
    }
    return *code && fabs(total) <= 8.881784197001252e-16 * size ? NAN : total;
}
"""

_REDUCTION = """
static double psp_reduced(double angle)
{
    const double turn = 6.283185307179586;
    return fmod(fmod(angle, turn) + turn, turn);
}
"""


def write(output: Output) -> Iterator[str]:
    comments, functions = program(output, lambda word: bool(_RESERVED.fullmatch(word)))
    yield from (f"/* {comment} */\n" for comment in comments)
    texts = [_LOOP + _REDUCTION * any(function.is_longitude for function, _ in functions)]
    for function, dated in functions:
        texts.append("\n".join(_function(function)))
        texts += ["\n".join(_write_dated(function, dated))] if dated else []
    for text in texts:  # Two files with prefixes can be included in one.
        yield (
            re.sub(r"\bpsp_(?=sum|reduced)", f"psp_{output.prefix}_", text)
            if output.prefix
            else text
        )


def _signature(name: str, parameters: list[str], takes_array: bool = False) -> str:
    kind = "static double" if re.fullmatch(r"psp_(?!(\w*_)?(eval|date)_)\w*", name) else "double"
    declared = [f"double {p}" for p in parameters] + ["const double *psp_angles"] * takes_array
    return f"\n{kind} {name}({', '.join(declared) or 'void'})\n{{"


def _function(f: Function) -> Iterator[str]:
    yield _signature(f.name, f.parameters, f.takes_array)
    for kind, name, table in (
        ("int", "code", f.integers),
        ("double", "coefficients", f.coefficients),
    ):
        yield f"    static const {kind} psp_{name}[] = {{"
        yield from listed(table, " " * 8)
        yield "    };"
    for name, values in [("variables", f.variables), ("angles", f.angles)][: 2 - f.takes_array]:
        yield f"    const double psp_{name}[] = {{{', '.join(values) or '0.0'}}};"
    yield f"    double psp_powers[{f.powers}], psp_multiples[{f.multiples}][2];"
    yield f"    double psp_stack[{len(f.angles) + 1}][2];"
    yield "    const double psp_value = psp_sum(psp_code, psp_coefficients, psp_variables,"
    yield "        psp_angles, psp_powers, psp_multiples, psp_stack);"
    yield f"    return {'psp_reduced(psp_value)' if f.is_longitude else 'psp_value'};\n}}\n"


def _write_dated(function: Function, dated: Dated) -> Iterator[str]:
    yield _signature(dated.name, ["jd", *dated.parameters])
    yield f"    const double psp_time = (jd - ({dated.epoch!r})) / {dated.days!r};"
    yield from (f"    const double {name} = {horner(values)};" for name, values in dated.arguments)
    if all(len(values) == 1 for _, values in dated.arguments):
        yield "    (void) psp_time;"
    if function.takes_array:
        yield "    static const double psp_table[] = {"
        yield from listed(dated.table, " " * 8)
        yield f"    }};\n    double psp_angles[{len(function.angles)}] = {{0.0}};"
        yield f"    for (int psp_i = {len(dated.table) - 1}; psp_i >= 0; psp_i--) {{"
        yield f"        double *psp_angle = psp_angles + psp_i / {dated.length};"
        yield "        *psp_angle = *psp_angle * psp_time + psp_table[psp_i];\n    }"
        yield from (f"    psp_angles[{place}] = {name};" for place, name in dated.given)
    yield f"    return {function.name}({', '.join(function.passed)});\n}}\n"
