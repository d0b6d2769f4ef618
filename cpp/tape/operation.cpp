#include "tape/operation.hpp"

#include <cmath>
#include <stdexcept>
#include <string>

namespace frontwise {
namespace {

// Python's %: the result takes the sign of the divisor.
double python_remainder(double a, double b) {
  const double rest = std::fmod(a, b);
  if (rest == 0.0) return std::copysign(0.0, b);
  return (rest < 0.0) != (b < 0.0) ? rest + b : rest;
}

// Python's //, which agrees with % where floor(a / b) does not: 1 // 0.1 is 9.
double python_floor_divide(double a, double b) {
  if (b == 0.0) return a / b;
  const double rest = std::fmod(a, b);
  const double quotient = std::round((a - rest) / b);
  return rest != 0.0 && (rest < 0.0) != (b < 0.0) ? quotient - 1.0 : quotient;
}

constexpr Operation scalar(std::string_view name, size_t arity, ScalarFunction function) {
  return {name, Op::scalar, arity, true, function};
}

// NOLINTNEXTLINE(modernize-avoid-c-arrays): std::array would need the entries counted by hand.
constexpr Operation kOperations[] = {
    {"input", Op::input, 0, false},
    {"constant", Op::constant, 0, false},
    {"add", Op::add, 2, false},
    {"subtract", Op::subtract, 2, false},
    {"multiply", Op::multiply, 2, false},
    {"divide", Op::divide, 2, false},
    {"negative", Op::negative, 1, false},
    {"absolute", Op::absolute, 1, false},
    {"minimum", Op::minimum, 2, false},
    {"maximum", Op::maximum, 2, false},
    {"less", Op::less, 2, true},
    {"less_equal", Op::less_equal, 2, true},
    {"equal", Op::equal, 2, true},
    {"not_equal", Op::not_equal, 2, true},
    {"where", Op::where, 3, false},
    {"floor", Op::floor, 1, true},
    {"ceil", Op::ceil, 1, true},
    {"rint", Op::rint, 1, true},
    {"trunc", Op::trunc, 1, true},
    {"sqrt", Op::sqrt, 1, true},
    {"exp", Op::exp, 1, false},
    {"log", Op::log, 1, true},
    {"sin", Op::sin, 1, false},
    {"cos", Op::cos, 1, false},
    {"tanh", Op::tanh, 1, false},
    {"power", Op::power, 2, true},
    {"search", Op::search, 1, true},
    {"gather", Op::gather, 1, true},
    scalar("tan", 1, [](double a, double) { return std::tan(a); }),
    scalar("arcsin", 1, [](double a, double) { return std::asin(a); }),
    scalar("arccos", 1, [](double a, double) { return std::acos(a); }),
    scalar("arctan", 1, [](double a, double) { return std::atan(a); }),
    scalar("sinh", 1, [](double a, double) { return std::sinh(a); }),
    scalar("cosh", 1, [](double a, double) { return std::cosh(a); }),
    scalar("arcsinh", 1, [](double a, double) { return std::asinh(a); }),
    scalar("arccosh", 1, [](double a, double) { return std::acosh(a); }),
    scalar("arctanh", 1, [](double a, double) { return std::atanh(a); }),
    scalar("exp2", 1, [](double a, double) { return std::exp2(a); }),
    scalar("expm1", 1, [](double a, double) { return std::expm1(a); }),
    scalar("log2", 1, [](double a, double) { return std::log2(a); }),
    scalar("log10", 1, [](double a, double) { return std::log10(a); }),
    scalar("log1p", 1, [](double a, double) { return std::log1p(a); }),
    scalar("cbrt", 1, [](double a, double) { return std::cbrt(a); }),
    scalar("erf", 1, [](double a, double) { return std::erf(a); }),
    scalar("erfc", 1, [](double a, double) { return std::erfc(a); }),
    scalar("arctan2", 2, [](double a, double b) { return std::atan2(a, b); }),
    scalar("hypot", 2, [](double a, double b) { return std::hypot(a, b); }),
    scalar("copysign", 2, [](double a, double b) { return std::copysign(a, b); }),
    scalar("fmod", 2, [](double a, double b) { return std::fmod(a, b); }),
    scalar("remainder", 2, python_remainder),
    scalar("floor_divide", 2, python_floor_divide),
};

}  // namespace

const Operation& find_operation(std::string_view name) {
  for (const Operation& operation : kOperations) {
    if (operation.name == name) return operation;
  }
  throw std::invalid_argument("a tape has no operation '" + std::string(name) + "'");
}

}  // namespace frontwise
