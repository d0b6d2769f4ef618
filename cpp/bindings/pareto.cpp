#include "bindings/bindings.hpp"
#include "pareto/crowding.hpp"
#include "pareto/geometry.hpp"
#include "pareto/nearest.hpp"
#include "pareto/rank.hpp"
#include "pareto/truncation.hpp"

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
  module.def("distinct_non_dominated",
             [](const Array& f) { return to_index_array(on_matrix(f, distinct_non_dominated)); });
  module.def("truncate", [](const Array& f, size_t size, std::string_view method) {
    const auto kernel = [&](MatrixView view) {
      return truncate(view, size, truncation_named(method));
    };
    return to_index_array(on_matrix(f, kernel));
  });

  py::enum_<Metric>(module, "Metric")
      .value("euclidean", Metric::euclidean)
      .value("manhattan", Metric::manhattan)
      .value("excess", Metric::excess);
  module.def("nearest_distances", [](const Array& points, const Array& targets, Metric metric) {
    const MatrixView to = view_of(targets, view_of(points).cols);
    const auto kernel = [&](MatrixView from) { return nearest_distances(from, to, metric); };
    return to_array(on_matrix(points, kernel));
  });
  module.def("neighbour_distances", [](const Array& points, size_t count, Metric metric) {
    const auto kernel = [&](MatrixView view) { return neighbour_distances(view, count, metric); };
    return to_array(on_matrix(points, kernel).view());
  });
  module.def("scaled_to_unit_box",
             [](const Array& f) { return to_array(on_matrix(f, scaled_to_unit_box).view()); });
}

}  // namespace frontwise::bindings
