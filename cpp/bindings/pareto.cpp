#include "bindings/bindings.hpp"
#include "pareto/cce.hpp"
#include "pareto/crowding.hpp"
#include "pareto/geometry.hpp"
#include "pareto/rank.hpp"

namespace frontwise::bindings {
namespace {

py::array_t<py::ssize_t> to_index_array(const Indices& indices) {
  py::array_t<py::ssize_t> array(static_cast<py::ssize_t>(indices.size()));
  std::copy(indices.begin(), indices.end(), array.mutable_data());
  return array;
}

// Runs `kernel` on the matrix with the GIL released.
template <class Kernel>
auto on_matrix(const Array& array, Kernel kernel) {
  const MatrixView f = view_of(array);
  if (f.cols == 0) throw std::invalid_argument("expected at least one objective");
  const py::gil_scoped_release released;
  return kernel(f);
}

}  // namespace

void register_pareto(py::module_& module) {
  module.def("rank", [](const Array& f) { return to_index_array(on_matrix(f, rank)); });
  module.def("crowding_distance",
             [](const Array& f) { return to_array(on_matrix(f, crowding_distance)); });
  module.def("truncate_cce", [](const Array& f, size_t size) {
    return to_index_array(on_matrix(f, [&](MatrixView view) { return truncate_cce(view, size); }));
  });
  module.def("scaled_to_unit_box",
             [](const Array& f) { return to_array(on_matrix(f, scaled_to_unit_box).view()); });
}

}  // namespace frontwise::bindings
