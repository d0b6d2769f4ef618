// The local solver's linear algebra, for tests.
#include "bindings/bindings.hpp"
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

}  // namespace

void register_nlp(py::module_& module) { module.def("solve_qp", solve_qp); }

}  // namespace frontwise::bindings
