// The local solvers' linear algebra, for tests.
#include "bindings/bindings.hpp"
#include "kernels/kernels.hpp"
#include "nlp/dense_qp.hpp"

namespace frontwise::bindings {
namespace {

py::object solve_qp(const Array& hessian, const std::vector<double>& gradient,
                    const std::vector<double>& lower, const std::vector<double>& upper,
                    const Array& rows, const std::vector<double>& constants, size_t equalities,
                    const std::vector<bool>& fixed) {
  const size_t size = gradient.size();
  const DenseQp qp{Matrix(view_of(hessian, size)), gradient,  lower,     upper,
                   Matrix(view_of(rows, size)),    constants, equalities};
  if (qp.hessian.rows() != size || lower.size() != size || upper.size() != size ||
      fixed.size() != size || qp.rows.rows() != constants.size() || equalities > constants.size()) {
    throw std::invalid_argument("the sizes do not agree");
  }
  const auto solution = solve(qp, fixed);
  if (!solution) return py::none();
  return py::make_tuple(to_array(solution->step), to_array(solution->multipliers));
}

AlignedVector aligned(const Array& array, size_t size) {
  if (static_cast<size_t>(array.size()) != size)
    throw std::invalid_argument("the sizes do not agree");
  return {array.data(), array.data() + size};
}

// `shapes` has a row (states, controls, rows) for each stage. The rest is padded as in stages.hpp.
py::object solve_kkt(const Array& shapes, const Array& hessian, const Array& jacobian,
                     const Array& diagonal, const Array& row_weights, const Array& gradient,
                     const Array& row_terms, const Array& defects) {
  const MatrixView table = view_of(shapes, 3);
  std::vector<Stage> list;
  for (size_t k = 0; k < table.rows; ++k) {
    const auto count = [&](size_t column) { return static_cast<size_t>(table[k][column]); };
    list.push_back({count(0), count(1), count(2)});
  }
  const Stages stages(std::move(list));
  StagedDerivatives derivatives;
  derivatives.hessian = aligned(hessian, stages.hessian_entries);
  derivatives.jacobian = aligned(jacobian, stages.jacobian_entries);
  const auto solver = chosen_kernels().make_kkt_solver();
  if (!solver->factor(stages, derivatives, aligned(diagonal, stages.variables),
                      aligned(row_weights, stages.rows)))
    return py::none();
  KktSolution solution;
  solver->solve(aligned(gradient, stages.variables), aligned(row_terms, stages.rows),
                aligned(defects, stages.variables), solution);
  return py::make_tuple(to_array(solution.step.data(), stages.variables),
                        to_array(solution.costates.data(), stages.variables),
                        to_array(solution.row_changes.data(), stages.rows));
}

}  // namespace

void register_nlp(py::module_& module) {
  module.def("solve_qp", solve_qp);
  module.def("solve_kkt", solve_kkt);
}

}  // namespace frontwise::bindings
