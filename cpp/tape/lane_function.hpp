// Runs a function on a block of lanes: each instruction of its tape on all lanes at once, or its
// callback lane by lane.
#pragma once

#include "simd/lanes.hpp"
#include "tape/elementary.hpp"
#include "tape/tape.hpp"

namespace frontwise::FRONTWISE_ISA {

class LaneFunction {
 public:
  explicit LaneFunction(const Function& function) : function_(function) {
    if (function.tape) {
      load(*function.tape);
      return;
    }
    registers_.resize(function.inputs + function.outputs);
    arguments_.resize(registers_.size());
    for (size_t j = 0; j < function.outputs; ++j) {
      outputs_.push_back(&registers_[function.inputs + j]);
    }
  }
  // The steps point into this object's registers.
  LaneFunction(const LaneFunction&) = delete;
  LaneFunction& operator=(const LaneFunction&) = delete;
  ~LaneFunction() = default;

  // An input keeps its value from run to run.
  Row* inputs() { return registers_.data(); }
  const Row* const* outputs() const { return outputs_.data(); }

  // Computes at least the first `lanes` lanes.
  void run(size_t lanes) {
    static_assert(kPacks == 4);
    if (!function_.tape) {
      call_back(lanes);
    } else if (lanes > 3 * kWidth) {
      run_tape<4>();
    } else if (lanes > 2 * kWidth) {
      run_tape<3>();
    } else if (lanes > kWidth) {
      run_tape<2>();
    } else {
      run_tape<1>();
    }
  }

 private:
  struct Step {
    Op op;
    Row* result;
    const Row *a, *b, *c;
    const Tape::Instruction* source;
  };

  void load(const Tape& tape) {
    registers_.resize(tape.registers);
    for (const auto& [index, value] : tape.constants) registers_[index].lanes.fill(value);
    for (const Tape::Instruction& instruction : tape.code) {
      const auto [a, b, c] = instruction.operands;
      steps_.push_back({instruction.op, &registers_[instruction.result], &registers_[a],
                        &registers_[b], &registers_[c], &instruction});
    }
    for (const size_t index : tape.outputs) outputs_.push_back(&registers_[index]);
    tables_ = tape.tables.data();
  }

  void call_back(size_t lanes) {
    const size_t inputs = function_.inputs;
    for (size_t lane = 0; lane < lanes; ++lane) {
      for (size_t i = 0; i < inputs; ++i) arguments_[i] = registers_[i][lane];
      function_.callback(arguments_.data(), arguments_.data() + inputs);
      for (size_t i = inputs; i < arguments_.size(); ++i) registers_[i][lane] = arguments_[i];
    }
  }

  // result = formula(a[, b[, c]]). All loads come before the first store, which may alias them.
  template <size_t Packs, class Formula>
  static void apply(const Step& step, Formula formula) {
    std::array<Pack, Packs> values;
    for (size_t p = 0; p < Packs; ++p) {
      if constexpr (std::is_invocable_v<Formula, Pack>) {
        values[p] = formula(step.a->get(p));
      } else if constexpr (std::is_invocable_v<Formula, Pack, Pack>) {
        values[p] = formula(step.a->get(p), step.b->get(p));
      } else {
        values[p] = formula(step.a->get(p), step.b->get(p), step.c->get(p));
      }
    }
    Row& result = *step.result;
    for (size_t p = 0; p < Packs; ++p) result.set(p, values[p]);
  }

  static Pack truth(Mask mask) { return xsimd::select(mask, Pack(1.0), Pack(0.0)); }

  template <size_t Packs>
  void run_tape() {
    using P = Pack;
    for (const Step& step : steps_) {
      const auto compute = [&step](auto formula) { apply<Packs>(step, formula); };
      // clang-format off
      switch (step.op) {
        case Op::add: compute([](P a, P b) { return a + b; }); break;
        case Op::subtract: compute([](P a, P b) { return a - b; }); break;
        case Op::multiply: compute([](P a, P b) { return a * b; }); break;
        case Op::divide: compute([](P a, P b) { return a / b; }); break;
        case Op::multiply_add: compute([](P a, P b, P c) { return fma(a, b, c); }); break;
        case Op::multiply_subtract: compute([](P a, P b, P c) { return fms(a, b, c); }); break;
        case Op::subtract_product: compute([](P a, P b, P c) { return fnma(a, b, c); }); break;
        case Op::negative: compute([](P a) { return a ^ P(-0.0); }); break;
        case Op::absolute: compute([](P a) { return abs(a); }); break;
        case Op::sqrt: compute([](P a) { return sqrt(a); }); break;
        case Op::minimum: compute([](P a, P b) { return elementary::minimum(a, b); }); break;
        case Op::maximum: compute([](P a, P b) { return elementary::maximum(a, b); }); break;
        case Op::less: compute([](P a, P b) { return truth(a < b); }); break;
        case Op::less_equal: compute([](P a, P b) { return truth(a <= b); }); break;
        case Op::equal: compute([](P a, P b) { return truth(a == b); }); break;
        case Op::not_equal: compute([](P a, P b) { return truth(!(a == b)); }); break;
        case Op::where: compute([](P a, P b, P c) { return select(a == 0.0, c, b); }); break;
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
    const auto by_lane = [&](auto formula) {
      for (size_t i = 0; i < packs * kWidth; ++i) {
        (*step.result)[i] = formula((*step.a)[i], (*step.b)[i]);
      }
    };
    const auto table = [&]() -> const Table& { return tables_[step.source->table]; };
    // clang-format off
    switch (step.op) {
      case Op::floor: by_pack([](P a, P) { return floor(a); }); break;
      case Op::ceil: by_pack([](P a, P) { return ceil(a); }); break;
      case Op::rint: by_pack([](P a, P) { return nearbyint(a); }); break;
      case Op::trunc: by_pack([](P a, P) { return trunc(a); }); break;
      case Op::exp: by_pack([](P a, P) { return elementary::exp(a); }); break;
      case Op::log: by_pack([](P a, P) { return elementary::log(a); }); break;
      case Op::sin: by_pack([](P a, P) { return elementary::sin(a); }); break;
      case Op::cos: by_pack([](P a, P) { return elementary::cos(a); }); break;
      case Op::tanh: by_pack([](P a, P) { return elementary::tanh(a); }); break;
      case Op::power: by_pack([](P a, P b) { return elementary::power(a, b); }); break;
      case Op::search: by_lane([&](double a, double) { return search(table(), a); }); break;
      case Op::gather: by_lane([&](double a, double) { return gather(table(), a); }); break;
      default: by_lane(step.source->scalar);
    }
    // clang-format on
  }

  static double search(const Table& table, double value) {
    return static_cast<double>(std::upper_bound(table.begin(), table.end(), value) - table.begin());
  }

  static double gather(const Table& table, double index) {
    const bool inside = index >= 0.0 && index < static_cast<double>(table.size());
    return inside ? table[static_cast<size_t>(index)] : kNaN;
  }

  const Function& function_;
  Rows registers_;
  std::vector<Step> steps_;
  std::vector<const Row*> outputs_;
  const Table* tables_ = nullptr;
  std::vector<double> arguments_;  // A callback's inputs and outputs for one lane.
};

}  // namespace frontwise::FRONTWISE_ISA
