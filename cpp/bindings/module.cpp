#include "bindings/bindings.hpp"
#include "kernels/kernels.hpp"

namespace frontwise::bindings {

bool is_users(const py::error_already_set& error) {
  const py::object output_error = py::module_::import("frontwise._core").attr("OutputError");
  return error.matches(PyExc_Exception) && !error.matches(output_error);
}

py::object exception_of(const std::exception_ptr& cause) {
  if (!cause) return py::none();
  try {
    std::rethrow_exception(cause);
  } catch (const py::error_already_set& error) {
    return error.value();
  }
}

void raise_in_python(const UserError& error, py::handle annotate) {
  annotate(exception_of(error.cause), to_array(error.candidates.view()));
  std::rethrow_exception(error.cause);
}

}  // namespace frontwise::bindings

PYBIND11_MODULE(_core, module) {
  using namespace frontwise;
  module.doc() = "The native core of frontwise. Private: it changes without notice.";
  pybind11::register_exception<bindings::OutputError>(module, "OutputError", PyExc_ValueError);

  module.def("instruction_set", [] { return chosen_kernels().name; });
  module.def("instruction_sets", [] {
    std::vector<std::string_view> names;
    for (const Kernels* kernels : available_kernels()) names.push_back(kernels->name);
    return names;
  });
  bindings::register_pareto(module);
  bindings::register_graph(module);
  bindings::register_problems(module);
  bindings::register_ocp(module);
  bindings::register_search(module);
  bindings::register_operators(module);
  bindings::register_nlp(module);
  bindings::register_shooting(module);
}
