// Runs a function on a block of lanes: each instruction of its tape on all lanes at once, or its
// callback lane by lane.
#pragma once

#include "simd/elementary.hpp"
#include "simd/lanes.hpp"
#include "tape/tape.hpp"

namespace frontwise::FRONTWISE_ISA {

// Where a function's outputs go.
struct Destination {
  Row* first;
  size_t stride;

  Row& operator[](size_t output) const { return first[output * stride]; }
};

class LaneFunction {
 public:
  // The code is laid out once for each destination, so that results land there without a copy.
  LaneFunction(const Function& function, std::vector<Destination> destinations)
      : function_(function),
        destinations_(std::move(destinations)),
        registers_(function.tape ? function.tape->registers : function.inputs) {
    if (!function.tape) {
      arguments_.resize(function.inputs + function.outputs);
      return;
    }
    for (const auto& [index, value] : function.tape->constants) registers_[index].lanes.fill(value);
    for (const Destination& destination : destinations_) {
      programs_.push_back(link(*function.tape, destination));
    }
  }
  // The programs point into this object's registers.
  LaneFunction(const LaneFunction&) = delete;
  LaneFunction& operator=(const LaneFunction&) = delete;
  ~LaneFunction() = default;

  // An input keeps its value from run to run.
  Row* inputs() { return registers_.data(); }
  const Row* inputs() const { return registers_.data(); }

  // Computes at least the first `lanes` lanes.
  void run(size_t lanes, size_t destination = 0) {
    if (function_.tape) {
      run_packs<kPacks>(packs_for(lanes), programs_[destination]);
    } else {
      call_back(lanes, destinations_[destination]);
    }
  }

 private:
  struct Step {
    Opcode opcode;
    Row* result;
    const Row *a, *b, *c;
    const Instruction* source;
  };
  using Program = std::vector<Step>;

  Program link(const Tape& tape, const Destination& destination) {
    std::vector<Row*> rows(registers_.size());
    for (size_t i = 0; i < rows.size(); ++i) rows[i] = &registers_[i];
    for (size_t j = 0; j < tape.outputs.size(); ++j) {
      rows[tape.outputs[j]] = &destination[j];
    }
    Program program;
    program.reserve(tape.code.size());
    for (const Instruction& instruction : tape.code) {
      const auto [a, b, c] = instruction.operands;
      program.push_back(
          {instruction.opcode, rows[instruction.result], rows[a], rows[b], rows[c], &instruction});
    }
    return program;
  }

  void call_back(size_t lanes, const Destination& destination) {
    double* outputs = arguments_.data() + function_.inputs;
    for (size_t lane = 0; lane < lanes; ++lane) {
      for (size_t i = 0; i < function_.inputs; ++i) arguments_[i] = registers_[i][lane];
      function_.callback(arguments_.data(), outputs);
      for (size_t j = 0; j < function_.outputs; ++j) {
        destination[j][lane] = outputs[j];
      }
    }
  }

  template <size_t Packs>
  void run_packs(size_t packs, const Program& program) const {
    if constexpr (Packs > 1) {
      if (packs < Packs) return run_packs<Packs - 1>(packs, program);
    }
    run_tape<Packs>(program);
  }

  // result = formula(a[, b[, c]]). The step is copied, or each store would force it to be reread.
  template <size_t Packs, class Formula>
  static void apply(Step step, Formula formula) {
#pragma GCC unroll 8
    for (size_t p = 0; p < Packs; ++p) {
      if constexpr (std::is_invocable_v<Formula, Pack>) {
        step.result->set(p, formula(step.a->get(p)));
      } else if constexpr (std::is_invocable_v<Formula, Pack, Pack>) {
        step.result->set(p, formula(step.a->get(p), step.b->get(p)));
      } else {
        step.result->set(p, formula(step.a->get(p), step.b->get(p), step.c->get(p)));
      }
    }
  }

  static Pack truth(Mask mask) { return xsimd::select(mask, Pack(1.0), Pack(0.0)); }

  template <size_t Packs>
  [[gnu::flatten, gnu::noinline]] void run_tape(const Program& program) const {
    using P = Pack;
    for (const Step& step : program) {
      const auto compute = [&step](auto formula) { apply<Packs>(step, formula); };
      // clang-format off
      switch (step.opcode) {
        case Opcode::add: compute([](P a, P b) { return a + b; }); break;
        case Opcode::subtract: compute([](P a, P b) { return a - b; }); break;
        case Opcode::multiply: compute([](P a, P b) { return a * b; }); break;
        case Opcode::divide: compute([](P a, P b) { return a / b; }); break;
        case Opcode::multiply_add: compute([](P a, P b, P c) { return fma(a, b, c); }); break;
        case Opcode::multiply_subtract: compute([](P a, P b, P c) { return fms(a, b, c); }); break;
        case Opcode::subtract_product: compute([](P a, P b, P c) { return fnma(a, b, c); }); break;
        case Opcode::multiply_multiply: compute([](P a, P b, P c) { return a * b * c; }); break;
        case Opcode::multiply_divide: compute([](P a, P b, P c) { return a * b / c; }); break;
        case Opcode::add_add: compute([](P a, P b, P c) { return a + b + c; }); break;
        case Opcode::add_multiply: compute([](P a, P b, P c) { return (a + b) * c; }); break;
        case Opcode::subtract_multiply: compute([](P a, P b, P c) { return (a - b) * c; }); break;
        case Opcode::divide_by_sum: compute([](P a, P b, P c) { return c / (a + b); }); break;
        case Opcode::copy: compute([](P a) { return a; }); break;
        case Opcode::negative: compute([](P a) { return a ^ P(-0.0); }); break;
        case Opcode::absolute: compute([](P a) { return abs(a); }); break;
        case Opcode::sqrt: compute([](P a) { return sqrt(a); }); break;
        case Opcode::minimum: compute([](P a, P b) { return elementary::minimum(a, b); }); break;
        case Opcode::maximum: compute([](P a, P b) { return elementary::maximum(a, b); }); break;
        case Opcode::less: compute([](P a, P b) { return truth(a < b); }); break;
        case Opcode::less_equal: compute([](P a, P b) { return truth(a <= b); }); break;
        case Opcode::equal: compute([](P a, P b) { return truth(a == b); }); break;
        case Opcode::not_equal: compute([](P a, P b) { return truth(!(a == b)); }); break;
        case Opcode::where: compute([](P a, P b, P c) { return select(a == 0.0, c, b); }); break;
        default: run_costly(step, Packs);
      }
      // clang-format on
    }
  }

  // Kept out of line, so that the loop over the cheap operations stays small.
  [[gnu::noinline]] void run_costly(const Step& step, size_t packs) const {
    using P = Pack;
    const auto by_pack = [&](auto formula) {
      for (size_t p = 0; p < packs; ++p) {
        step.result->set(p, formula(step.a->get(p), step.b->get(p)));
      }
    };
    const Instruction& source = *step.source;
    const auto by_lane = [&](auto formula) {
      for (size_t i = 0; i < packs * kWidth; ++i) {
        (*step.result)[i] =
            formula(OperandValues{(*step.a)[i], (*step.b)[i], (*step.c)[i], source.table});
      }
    };
    using V = const OperandValues&;
    // clang-format off
    switch (step.opcode) {
      case Opcode::floor: by_pack([](P a, P) { return floor(a); }); break;
      case Opcode::ceil: by_pack([](P a, P) { return ceil(a); }); break;
      case Opcode::rint: by_pack([](P a, P) { return nearbyint(a); }); break;
      case Opcode::trunc: by_pack([](P a, P) { return trunc(a); }); break;
      case Opcode::exp: by_pack([](P a, P) { return elementary::exp(a); }); break;
      case Opcode::log: by_pack([](P a, P) { return elementary::log(a); }); break;
      case Opcode::sin: by_pack([](P a, P) { return elementary::sin(a); }); break;
      case Opcode::cos: by_pack([](P a, P) { return elementary::cos(a); }); break;
      case Opcode::tanh: by_pack([](P a, P) { return elementary::tanh(a); }); break;
      case Opcode::power: by_pack([](P a, P b) { return elementary::power(a, b); }); break;
      case Opcode::search: by_lane([](V x) { return search(*x.table, x.a); }); break;
      case Opcode::gather: by_lane([](V x) { return gather(*x.table, x.a); }); break;
      default: by_lane(source.operation->value);
    }
    // clang-format on
  }

  const Function& function_;
  std::vector<Destination> destinations_;
  Rows registers_;
  std::vector<Program> programs_;
  std::vector<double> arguments_;  // A callback's inputs and outputs for one lane.
};

// A tape with the rows that it writes.
class BufferedFunction {
 public:
  explicit BufferedFunction(const Function& function)
      : outputs_(function.outputs), function_(function, {{outputs_.data(), 1}}) {}

  Row* inputs() { return function_.inputs(); }
  const Rows& run(size_t lanes) {
    function_.run(lanes);
    return outputs_;
  }

 private:
  Rows outputs_;
  LaneFunction function_;
};

}  // namespace frontwise::FRONTWISE_ISA
