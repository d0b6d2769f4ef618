#include "graph/interval_rules.hpp"

// `minimum` and `maximum` hand a NaN on, and each condition below is false of one. So an unknown
// bound of an operand, or an end outside the domain, makes both bounds of the result unknown.
namespace frontwise::interval {
namespace {

Enclosure hull(Expression a, Expression b) { return {minimum(a, b), maximum(a, b)}; }
Enclosure hull(Enclosure a, Enclosure b) {
  return {minimum(a.lower, b.lower), maximum(a.upper, b.upper)};
}

Enclosure fixed(const OperandEnclosures& x, double lower, double upper) {
  return {x.a.lower.constant(lower), x.a.lower.constant(upper)};
}
Enclosure unknown(const OperandEnclosures& x) { return fixed(x, kNaN, kNaN); }

Enclosure choose(Expression condition, Enclosure if_true, Enclosure if_false) {
  return {where(condition, if_true.lower, if_false.lower),
          where(condition, if_true.upper, if_false.upper)};
}

Expression contains_zero(Enclosure a) { return (a.lower <= 0.0) & (a.upper >= 0.0); }
Expression is_point(Enclosure a) { return a.lower == a.upper; }
Expression nearest_to_zero(Enclosure a) { return minimum(maximum(a.lower, 0.0), a.upper); }
Enclosure magnitude(Enclosure a) {
  return {call("absolute", nearest_to_zero(a)), maximum(-a.lower, a.upper)};
}

// Whether the interval holds offset + k period, for some whole k.
Expression meets(Enclosure a, double offset, double period) {
  return call("ceil", (a.lower - offset) / period) <= (a.upper - offset) / period;
}

template <class Function>
Enclosure over_corners(const OperandEnclosures& x, Function function) {
  const Enclosure first = hull(function(x.a.lower, x.b.lower), function(x.a.upper, x.b.lower));
  return hull(first, hull(function(x.a.lower, x.b.upper), function(x.a.upper, x.b.upper)));
}

}  // namespace

Enclosure monotonic(const OperandEnclosures& x) { return hull(x.at(x.a.lower), x.at(x.a.upper)); }

Enclosure corners(const OperandEnclosures& x) {
  return over_corners(x, [&](Expression a, Expression b) { return x.at(a, b); });
}

Enclosure rising(const OperandEnclosures& x) {
  return {x.at(x.a.lower, x.b.lower), x.at(x.a.upper, x.b.upper)};
}

Enclosure even(const OperandEnclosures& x) {
  const bool is_binary = x.node.operation->arity == 2;
  return rising({magnitude(x.a), is_binary ? magnitude(x.b) : x.b, x.c, x.node});
}

Enclosure difference(const OperandEnclosures& x) {
  return {x.a.lower - x.b.upper, x.a.upper - x.b.lower};
}

Enclosure product(const OperandEnclosures& x) {
  return x.is_one_operand_twice() ? even(x) : corners(x);
}

Enclosure quotient(const OperandEnclosures& x) {
  return choose(contains_zero(x.b), unknown(x), corners(x));
}

Enclosure floor_quotient(const OperandEnclosures& x) {
  // Python's // makes NaN of an infinite dividend.
  const auto floor = [&](Expression a, Expression b) {
    return where(call("absolute", a) < kInfinity, x.at(a, b), a / b);
  };
  return choose(contains_zero(x.b), unknown(x), over_corners(x, floor));
}

// It is linear while the whole quotient stays the same, and else anything smaller than the divisor.
Enclosure remainder(const OperandEnclosures& x) {
  const Enclosure quotients = over_corners(
      x, [&](Expression a, Expression b) { return call("rint", (a - x.at(a, b)) / b); });
  const Expression divisor = magnitude(x.b).upper;
  const Expression wraps = (x.a.upper - x.a.lower >= divisor) | (quotients.lower < quotients.upper);
  // The float below the divisor, so that i % 3 is an index into three values.
  const Expression limit = divisor * (1.0 - 0x1p-53);
  // Python's % takes the sign of the divisor, and C's fmod that of the dividend.
  const Enclosure sign = x.node.operation->name == "fmod" ? x.a : x.b;
  const Enclosure any{where(sign.lower < 0.0, -limit, 0.0), where(sign.upper > 0.0, limit, 0.0)};
  return choose(contains_zero(x.b), unknown(x), choose(wraps, any, corners(x)));
}

// A negative base has a power only for single, whole exponents.
Enclosure power(const OperandEnclosures& x) {
  const Expression near_zero = x.at(nearest_to_zero(x.a), x.b.lower);
  const Expression is_known = (x.a.lower >= 0.0) | (is_point(x.b) & (x.b.lower >= 0.0));
  return choose(is_known, hull(corners(x), {near_zero, near_zero}), unknown(x));
}

Enclosure copysign(const OperandEnclosures& x) {
  const Enclosure size = magnitude(x.a);
  return {where(x.b.lower > 0.0, size.lower, -size.upper),
          where(x.b.upper < 0.0, -size.lower, size.upper)};
}

Enclosure wave(const OperandEnclosures& x, double crest) {
  const Enclosure ends = monotonic(x);
  return {where(meets(x.a, crest + kPi, 2 * kPi), -1.0, ends.lower),
          where(meets(x.a, crest, 2 * kPi), 1.0, ends.upper)};
}

Enclosure tangent(const OperandEnclosures& x) {
  return choose(meets(x.a, kPi / 2, kPi), fixed(x, -kInfinity, kInfinity), monotonic(x));
}

Enclosure angle(const OperandEnclosures& x) {
  const Expression meets_cut = contains_zero(x.a) & (x.b.lower <= 0.0);
  return choose(meets_cut, fixed(x, -kPi, kPi), corners(x));
}

Enclosure order(const OperandEnclosures& x) {
  const Expression is_known = x.a.lower - x.b.upper <= kInfinity;
  return {x.at(x.a.upper, x.b.lower), x.at(x.a.lower, x.b.upper) | !is_known};
}

Enclosure equality(const OperandEnclosures& x) {
  // x == x fails only for NaN.
  if (x.is_one_operand_twice()) return {x.a.lower <= x.a.upper, x.a.lower.constant(1.0)};
  return {(x.a.lower == x.b.upper) & (x.a.upper == x.b.lower),
          !((x.a.upper < x.b.lower) | (x.b.upper < x.a.lower))};
}

Enclosure inequality(const OperandEnclosures& x) {
  const Enclosure equal = equality(x);
  return {!equal.upper, !equal.lower};
}

Enclosure choice(const OperandEnclosures& x) {
  const Expression is_true = (x.a.lower > 0.0) | (x.a.upper < 0.0);
  const Expression is_false = (x.a.lower == 0.0) & (x.a.upper == 0.0);
  return choose(is_true, x.b, choose(is_false, x.c, hull(x.b, x.c)));
}

// A NaN is found beyond the end of a table.
Enclosure search(const OperandEnclosures& x) {
  return {where(x.a.lower <= x.a.upper, x.at(x.a.lower), 0.0), x.at(x.a.upper)};
}

Enclosure gather(const OperandEnclosures& x) {
  const Table& table = x.a.lower.graph->tables()[x.node.position];
  if (table.empty()) return unknown(x);
  const auto [smallest, largest] = std::minmax_element(table.begin(), table.end());
  const bool has_nan =
      std::any_of(table.begin(), table.end(), [](double v) { return std::isnan(v); });
  const Enclosure all = has_nan ? unknown(x) : fixed(x, *smallest, *largest);
  const Enclosure ends = monotonic(x);
  return choose(x.a.upper - x.a.lower > 1.0, hull(ends, all), ends);
}

}  // namespace frontwise::interval
