// The operations of a tape. Those that the tracer records carry NumPy's names and meanings.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace frontwise {

enum class Op : std::uint8_t {
  input,
  constant,
  add,
  subtract,
  multiply,
  divide,
  negative,
  absolute,
  minimum,
  maximum,
  less,  // Comparisons give 1 or 0.
  less_equal,
  equal,
  not_equal,
  where,  // b if a != 0, else c.
  floor,
  ceil,
  rint,
  trunc,
  sqrt,
  exp,
  log,
  sin,
  cos,
  tanh,
  power,
  search,  // How many entries of a sorted table are <= a.
  gather,  // Entry a of a table; NaN outside it.
  scalar,  // A rarer function, computed lane by lane.
  // Made by the compiler only.
  copy,
  multiply_add,       // a * b + c
  multiply_subtract,  // a * b - c
  subtract_product,   // c - a * b
  multiply_multiply,  // a * b * c
  multiply_divide,    // a * b / c
  add_add,            // a + b + c
  add_multiply,       // (a + b) * c
  subtract_multiply,  // (a - b) * c
  divide_by_sum,      // c / (a + b)
};

using ScalarFunction = double (*)(double, double);

struct Operation {
  std::string_view name;
  Op op;
  std::size_t arity;
  // An operand that is off by one rounding can change the result by a jump, or turn it into NaN.
  bool sensitive;
  ScalarFunction scalar = nullptr;
};

// Throws std::invalid_argument for an unknown name.
const Operation& find_operation(std::string_view name);

}  // namespace frontwise
