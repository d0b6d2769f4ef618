// The instructions of a tape. Any operation of a graph can run lane by lane, as `scalar`; the
// others are faster forms of frequent operations, and of pairs of them.
#pragma once

#include <array>
#include <string_view>

#include "graph/operation.hpp"

namespace frontwise {

enum class Opcode : std::uint8_t {
  scalar,
  copy,
  add,
  subtract,
  multiply,
  divide,
  negative,
  absolute,
  minimum,
  maximum,
  less,
  less_equal,
  equal,
  not_equal,
  where,
  sqrt,
  multiply_add,       // a * b + c
  multiply_subtract,  // a * b - c
  subtract_product,   // c - a * b
  multiply_multiply,  // a * b * c
  multiply_divide,    // a * b / c
  add_add,            // a + b + c
  add_multiply,       // (a + b) * c
  subtract_multiply,  // (a - b) * c
  divide_by_sum,      // c / (a + b)
  floor,
  ceil,
  rint,
  trunc,
  exp,
  log,
  sin,
  cos,
  tanh,
  power,
  search,
  gather,
};

// By the operation's name. lane_function.hpp has their formulas.
inline constexpr std::array<std::pair<std::string_view, Opcode>, 26> kFastForms = {{
    {"add", Opcode::add},           {"subtract", Opcode::subtract},
    {"multiply", Opcode::multiply}, {"divide", Opcode::divide},
    {"negative", Opcode::negative}, {"absolute", Opcode::absolute},
    {"minimum", Opcode::minimum},   {"maximum", Opcode::maximum},
    {"less", Opcode::less},         {"less_equal", Opcode::less_equal},
    {"equal", Opcode::equal},       {"not_equal", Opcode::not_equal},
    {"where", Opcode::where},       {"sqrt", Opcode::sqrt},
    {"floor", Opcode::floor},       {"ceil", Opcode::ceil},
    {"rint", Opcode::rint},         {"trunc", Opcode::trunc},
    {"exp", Opcode::exp},           {"log", Opcode::log},
    {"sin", Opcode::sin},           {"cos", Opcode::cos},
    {"tanh", Opcode::tanh},         {"power", Opcode::power},
    {"search", Opcode::search},     {"gather", Opcode::gather},
}};

struct Instruction {
  Opcode opcode;
  size_t result;  // A register, like the operands.
  std::array<size_t, 3> operands;
  const Operation* operation;  // For `scalar`.
  const Table* table;          // If the operation reads one.
};

}  // namespace frontwise
