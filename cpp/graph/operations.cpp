// The table of operations, which carry NumPy's names and meanings.
//
// An entry is all that an operation needs. The tracer then records the function of that name in
// NumPy, SciPy or `math`, a tape computes it lane by lane, and the tests check its value, its first
// and second derivatives and its bounds. A frequent one can also be given a vector instruction, in
// tape/instruction.hpp.
#include <string>

#include "graph/interval_rules.hpp"
#include "graph/operation.hpp"

namespace frontwise {
namespace {

using V = const OperandValues&;
using E = const OperandExpressions&;
using B = const OperandEnclosures&;
using P = Partials;

constexpr double kLogTwo = 0.6931471805599453;
constexpr double kLogTen = 2.302585092994046;
constexpr double kTwoOverRootPi = 1.1283791670955126;
constexpr Traits kArithmetic = kInexact | kRelaxable;
constexpr Traits kRestricted = kInexact | kMayRaise;  // In its domain, or by overflow.

// Python's %: the result takes the sign of the divisor.
double python_remainder(V x) {
  const double rest = std::fmod(x.a, x.b);
  if (rest == 0.0) return std::copysign(0.0, x.b);
  return (rest < 0.0) != (x.b < 0.0) ? rest + x.b : rest;
}

// Python's //, which agrees with % where floor(a / b) does not: 1 // 0.1 is 9.
double python_floor_divide(V x) {
  if (x.b == 0.0) return x.a / x.b;
  const double rest = std::fmod(x.a, x.b);
  const double quotient = std::round((x.a - rest) / x.b);
  return rest != 0.0 && (rest < 0.0) != (x.b < 0.0) ? quotient - 1.0 : quotient;
}

constexpr double truth(bool holds) { return holds ? 1.0 : 0.0; }

Expression condition_holds(E x) {
  return (*x.a.graph)[x.a.node].operation->has(kComparison) ? x.a : call("not_equal", x.a, 0.0);
}
Expression sign(Expression a) { return where(a < 0.0, -1.0, 1.0); }
P remainder_partials(E x) { return {x.a.constant(1.0), call("rint", (x.result - x.a) / x.b)}; }
Expression gaussian(Expression a) { return call("exp", -(a * a)) * kTwoOverRootPi; }
Expression inverse_root(Expression a) { return 1.0 / call("sqrt", a); }

Expression is_less(E x) { return x.a < x.b; }
Expression is_no_less(E x) { return x.a >= x.b; }
Expression first_if(Expression holds, E x) {
  return where(holds, x.a, where(x.a == x.a, x.b, x.a));
}

Region around(Expression argument, E x, double below, double above) {
  return {argument, x.result - below, x.result + above};
}
Region trunc_region(E x) {
  return {x.a, x.result - (x.result <= 0.0), x.result + (x.result >= 0.0)};
}
Expression entry(E x, Expression index) {
  return {index.graph, index.graph->apply(op::gather, {index.node}, x.table)};
}
Region search_region(E x) {
  const Expression before = entry(x, x.result - 1.0), after = entry(x, x.result);
  return {x.a, where(before == before, before, -kInfinity),
          where(after == after, after, kInfinity)};
}
Expression gather_by_whole_index(E x) {
  const bool is_whole = (*x.a.graph)[x.a.node].operation->region != nullptr;
  return is_whole ? x.result : entry(x, call("floor", x.a));
}

// Name, arity, traits; value; partial derivatives; interval bounds; the rest, unless it is smooth.
// clang-format off
// NOLINTNEXTLINE(modernize-avoid-c-arrays): std::array would need the entries counted by hand.
constexpr Operation kOperations[] = {
    {"add", 2, kArithmetic | kCommutative, [](V x) { return x.a + x.b; },
     [](E x) { return P{x.a.constant(1.0), x.a.constant(1.0)}; }, interval::rising},
    {"subtract", 2, kArithmetic, [](V x) { return x.a - x.b; },
     [](E x) { return P{x.a.constant(1.0), x.a.constant(-1.0)}; }, interval::difference},
    {"multiply", 2, kArithmetic | kCommutative, [](V x) { return x.a * x.b; },
     [](E x) { return P{x.b, x.a}; }, interval::product},
    {"divide", 2, kArithmetic | kMayRaise, [](V x) { return x.a / x.b; },
     [](E x) { return P{1.0 / x.b, -x.result / x.b}; }, interval::quotient},
    {"negative", 1, kRelaxable, [](V x) { return -x.a; },
     [](E x) { return P{x.a.constant(-1.0)}; }, [](B x) { return Enclosure{-x.a.upper, -x.a.lower}; }},

    // Powers and roots.
    {"sqrt", 1, kMayRaise, [](V x) { return std::sqrt(x.a); },
     [](E x) { return P{0.5 / x.result}; }, interval::monotonic},
    {"cbrt", 1, kInexact, [](V x) { return std::cbrt(x.a); },
     [](E x) { return P{(1.0 / 3) / (x.result * x.result)}; }, interval::monotonic},
    {"hypot", 2, kInexact, [](V x) { return std::hypot(x.a, x.b); },
     [](E x) { return P{x.a / x.result, x.b / x.result}; }, interval::even},
    {"power", 2, kRestricted, [](V x) { return std::pow(x.a, x.b); },
     [](E x) { return P{x.b * call("power", x.a, x.b - 1.0),
                        where(x.result, x.result * call("log", x.a), 0.0)}; },  // 0^b stays 0.
     interval::power},

    // Exponentials and logarithms.
    {"exp", 1, kRestricted | kRelaxable | kSmoothStep, [](V x) { return std::exp(x.a); },
     [](E x) { return P{x.result}; }, interval::rising},
    {"exp2", 1, kRestricted, [](V x) { return std::exp2(x.a); },
     [](E x) { return P{x.result * kLogTwo}; }, interval::rising},
    {"expm1", 1, kRestricted, [](V x) { return std::expm1(x.a); },
     [](E x) { return P{call("exp", x.a)}; }, interval::rising},
    {"log", 1, kRestricted, [](V x) { return std::log(x.a); },
     [](E x) { return P{1.0 / x.a}; }, interval::monotonic},
    {"log2", 1, kRestricted, [](V x) { return std::log2(x.a); },
     [](E x) { return P{(1 / kLogTwo) / x.a}; }, interval::monotonic},
    {"log10", 1, kRestricted, [](V x) { return std::log10(x.a); },
     [](E x) { return P{(1 / kLogTen) / x.a}; }, interval::monotonic},
    {"log1p", 1, kRestricted, [](V x) { return std::log1p(x.a); },
     [](E x) { return P{1.0 / (x.a + 1.0)}; }, interval::monotonic},
    {"erf", 1, kInexact | kSmoothStep, [](V x) { return std::erf(x.a); },
     [](E x) { return P{gaussian(x.a)}; }, interval::rising},
    {"erfc", 1, kInexact | kSmoothStep, [](V x) { return std::erfc(x.a); },
     [](E x) { return P{-gaussian(x.a)}; }, interval::monotonic},

    // Trigonometric functions.
    {"sin", 1, kArithmetic, [](V x) { return std::sin(x.a); },
     [](E x) { return P{call("cos", x.a)}; }, [](B x) { return interval::wave(x, kPi / 2); }},
    {"cos", 1, kArithmetic, [](V x) { return std::cos(x.a); },
     [](E x) { return P{-call("sin", x.a)}; }, [](B x) { return interval::wave(x, 0.0); }},
    {"tan", 1, kInexact, [](V x) { return std::tan(x.a); },
     [](E x) { return P{x.result * x.result + 1.0}; }, interval::tangent},
    {"arcsin", 1, kRestricted, [](V x) { return std::asin(x.a); },
     [](E x) { return P{inverse_root(1.0 - x.a * x.a)}; }, interval::monotonic},
    {"arccos", 1, kRestricted, [](V x) { return std::acos(x.a); },
     [](E x) { return P{-inverse_root(1.0 - x.a * x.a)}; }, interval::monotonic},
    {"arctan", 1, kInexact | kSmoothStep, [](V x) { return std::atan(x.a); },
     [](E x) { return P{1.0 / (x.a * x.a + 1.0)}; }, interval::rising},
    {"arctan2", 2, kInexact, [](V x) { return std::atan2(x.a, x.b); },
     [](E x) { const Expression square = x.a * x.a + x.b * x.b; return P{x.b / square, -x.a / square}; },
     interval::angle},

    // Hyperbolic functions.
    {"sinh", 1, kRestricted, [](V x) { return std::sinh(x.a); },
     [](E x) { return P{call("cosh", x.a)}; }, interval::rising},
    {"cosh", 1, kRestricted | kSmoothStep, [](V x) { return std::cosh(x.a); },
     [](E x) { return P{call("sinh", x.a)}; }, interval::even},
    {"tanh", 1, kArithmetic | kSmoothStep, [](V x) { return std::tanh(x.a); },
     [](E x) { return P{1.0 - x.result * x.result}; }, interval::rising},
    {"arcsinh", 1, kInexact, [](V x) { return std::asinh(x.a); },
     [](E x) { return P{inverse_root(x.a * x.a + 1.0)}; }, interval::rising},
    {"arccosh", 1, kRestricted, [](V x) { return std::acosh(x.a); },
     [](E x) { return P{inverse_root(x.a * x.a - 1.0)}; }, interval::monotonic},
    {"arctanh", 1, kRestricted, [](V x) { return std::atanh(x.a); },
     [](E x) { return P{1.0 / (1.0 - x.a * x.a)}; }, interval::monotonic},

    // Functions with a kink or a jump between smooth pieces.
    {"absolute", 1, kRelaxable, [](V x) { return std::abs(x.a); },
     [](E x) { return P{sign(x.a)}; }, interval::even,
     [](E x) { return where(x.a < 0.0, -x.a, x.a); }},
    {"copysign", 2, 0, [](V x) { return std::copysign(x.a, x.b); },
     [](E x) { return P{sign(x.a) * sign(x.result)}; }, interval::copysign,
     [](E x) { return x.a * sign(x.a) * sign(x.b); }},
    {"remainder", 2, kMayRaise, python_remainder, remainder_partials, interval::remainder,
     [](E x) { return x.a - x.b * call("floor_divide", x.a, x.b); }},
    {"fmod", 2, kMayRaise, [](V x) { return std::fmod(x.a, x.b); },
     remainder_partials, interval::remainder,
     [](E x) { return x.a - x.b * call("trunc", x.a / x.b); }},

    // Selections. In `minimum` and `maximum`, a NaN on either side wins.
    {"where", 3, kSelects | kRelaxable, [](V x) { return x.a != 0.0 ? x.b : x.c; },
     nullptr, interval::choice, nullptr, nullptr, condition_holds},
    {"minimum", 2, kSelects | kRelaxable,
     [](V x) { return x.a < x.b || std::isnan(x.a) ? x.a : x.b; }, nullptr, interval::rising,
     [](E x) { return first_if(is_less(x), x); }, nullptr, is_less},
    {"maximum", 2, kSelects | kRelaxable,
     [](V x) { return x.a > x.b || std::isnan(x.a) ? x.a : x.b; }, nullptr, interval::rising,
     [](E x) { return first_if(is_no_less(x), x); }, nullptr, is_no_less},

    // Piecewise constant functions.
    {"less", 2, kComparison, [](V x) { return truth(x.a < x.b); }, nullptr, interval::order},
    {"less_equal", 2, kComparison, [](V x) { return truth(x.a <= x.b); }, nullptr, interval::order},
    {"equal", 2, kComparison | kCommutative, [](V x) { return truth(x.a == x.b); },
     nullptr, interval::equality},
    {"not_equal", 2, kComparison | kCommutative, [](V x) { return truth(x.a != x.b); },
     nullptr, interval::inequality},
    {"floor", 1, 0, [](V x) { return std::floor(x.a); }, nullptr, interval::rising,
     nullptr, [](E x) { return around(x.a, x, 0.0, 1.0); }},
    {"ceil", 1, 0, [](V x) { return std::ceil(x.a); }, nullptr, interval::rising,
     nullptr, [](E x) { return around(x.a, x, 1.0, 0.0); }},
    {"rint", 1, 0, [](V x) { return std::nearbyint(x.a); }, nullptr, interval::rising,
     nullptr, [](E x) { return around(x.a, x, 0.5, 0.5); }},
    {"trunc", 1, 0, [](V x) { return std::trunc(x.a); }, nullptr, interval::rising,
     nullptr, trunc_region},
    {"floor_divide", 2, kMayRaise, python_floor_divide, nullptr, interval::floor_quotient,
     nullptr, [](E x) { return around(x.a / x.b, x, 0.0, 1.0); }},
    {"search", 1, kReadsTable, [](V x) { return search(*x.table, x.a); }, nullptr, interval::search,
     nullptr, search_region},
    {"gather", 1, kReadsTable, [](V x) { return gather(*x.table, x.a); }, nullptr, interval::gather,
     gather_by_whole_index},
};
// clang-format on

constexpr Operation kInput{"input", 0, 0, nullptr, nullptr, nullptr};
constexpr Operation kConstant{"constant", 0, 0, nullptr, nullptr, nullptr};

constexpr const Operation& named(std::string_view name) {
  for (const Operation& operation : kOperations) {
    if (operation.name == name) return operation;
  }
  throw std::invalid_argument("there is no operation '" + std::string(name) + "'");
}

}  // namespace

namespace op {
constexpr const Operation& input = kInput;
constexpr const Operation& constant = kConstant;
constexpr const Operation& add = named("add");
constexpr const Operation& subtract = named("subtract");
constexpr const Operation& multiply = named("multiply");
constexpr const Operation& divide = named("divide");
constexpr const Operation& negative = named("negative");
constexpr const Operation& less = named("less");
constexpr const Operation& where = named("where");
constexpr const Operation& gather = named("gather");
}  // namespace op

const Operation& find_operation(std::string_view name) { return named(name); }

std::vector<const Operation*> all_operations() {
  std::vector<const Operation*> all;
  for (const Operation& operation : kOperations) all.push_back(&operation);
  return all;
}

}  // namespace frontwise
