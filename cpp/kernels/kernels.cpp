// Compiled once per instruction set; see CMakeLists.txt.
#include "kernels/kernels.hpp"

#include "nlp/riccati.hpp"
#include "ode/block_integrator.hpp"
#include "ode/lane_shooting.hpp"
#include "ode/rosenbrock.hpp"
#include "ode/runge_kutta.hpp"

namespace frontwise::FRONTWISE_ISA {
namespace {

std::unique_ptr<Integrator> make_integrator(const OdeSystem& system,
                                            const IntegratorOptions& options,
                                            const Linearisation* linear) {
  if (linear != nullptr)
    return std::make_unique<BlockIntegrator<Rosenbrock>>(system, options, *linear);
  if (options.method == Method::rk4) {
    return std::make_unique<BlockIntegrator<RungeKutta<ClassicalRk4>>>(system, options);
  }
  return std::make_unique<BlockIntegrator<RungeKutta<DormandPrince>>>(system, options);
}

void apply(const Function& function, MatrixView inputs, double* outputs) {
  Rows results(function.outputs);
  LaneFunction block(function, {{results.data(), 1}});
  for (size_t first = 0; first < inputs.rows; first += kLanes) {
    const size_t lanes = std::min(kLanes, inputs.rows - first);
    for (size_t lane = 0; lane < lanes; ++lane) {
      for (size_t i = 0; i < function.inputs; ++i)
        block.inputs()[i][lane] = inputs[first + lane][i];
    }
    block.run(lanes);
    for (size_t lane = 0; lane < lanes; ++lane) {
      for (size_t j = 0; j < function.outputs; ++j) *outputs++ = results[j][lane];
    }
  }
}

[[gnu::flatten]] void raise_all(std::vector<double>& values, double exponent) {
  const size_t count = values.size();
  values.resize(packs_for(count) * kWidth, 1.0);
  // In two passes, as the processor overlaps short chains of operations better than long ones.
  const auto transform = [&](auto formula) {
    for (double *at = values.data(), *end = at + values.size(); at != end; at += kWidth) {
      formula(Pack::load_unaligned(at)).store_unaligned(at);
    }
  };
  transform(
      [=](Pack x) { return xsimd::max(exponent * elementary::regular_log(x), Pack(-700.0)); });
  transform([](Pack x) { return elementary::regular_exp(x); });
  values.resize(count);
}

class FirstLaneRunner final : public TapeRunner {
 public:
  explicit FirstLaneRunner(const Function& function)
      : inputs_(function.inputs), function_(function) {}

  void run(const double* inputs, double* outputs) override {
    for (size_t i = 0; i < inputs_; ++i) function_.inputs()[i].set(0, inputs[i]);
    for (const Row& row : function_.run(1)) *outputs++ = row[0];
  }

 private:
  size_t inputs_;
  BufferedFunction function_;
};

template <class Interface, class Kind, class... Arguments>
std::unique_ptr<Interface> make(const Arguments&... arguments) {
  return std::make_unique<Kind>(arguments...);
}

}  // namespace

// A constant, so that no instruction of this set runs before the processor has been asked.
extern const Kernels kKernels;
const Kernels kKernels = {FRONTWISE_ISA_NAME,
                          kWidth,
                          make_integrator,
                          apply,
                          raise_all,
                          make<TapeRunner, FirstLaneRunner, Function>,
                          make<ShootingIntegrator, LaneShooting, ShootingModel>,
                          make<KktSolver, Riccati>};

}  // namespace frontwise::FRONTWISE_ISA
