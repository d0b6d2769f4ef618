// Variation operators and weights, for Python code that combines them with operators of the user's
// own.
#include "bindings/bindings.hpp"
#include "search/operators/variation.hpp"
#include "search/operators/weights.hpp"

namespace frontwise::bindings {
namespace {

// A copy of `x`, after `change(rows, context)`. `bounds` has the lower ones in its first row.
template <class Change>
Array changed(const Array& x, const Array& bounds, std::uint64_t seed, Change change) {
  Matrix rows(view_of(x));
  const MatrixView ends = view_of(bounds, rows.cols());
  if (ends.rows != 2) throw std::invalid_argument("expected lower and upper bounds");
  const Box box{{{ends[0], ends[1]}, {ends[1], ends[2]}}, {}};
  Random random(seed);
  change(rows, SearchContext{box, random, 0.0});
  return to_array(rows.view());
}

// Each pair of rows becomes its children.
Array crossed(const Array& x, const Array& bounds, double index, double probability,
              std::uint64_t seed) {
  return changed(x, bounds, seed, [&](Matrix& rows, const SearchContext& context) {
    Crossover crossover(index, probability);
    for (size_t i = 1; i < rows.rows(); i += 2) crossover.add_pair(rows[i - 1], rows[i], context);
    crossover.finish(context.box);
  });
}

Array mutated(const Array& x, const Array& bounds, double index, double probability,
              std::uint64_t seed) {
  return changed(x, bounds, seed, [&](Matrix& rows, const SearchContext& context) {
    for (size_t i = 0; i < rows.rows(); ++i)
      PolynomialMutation{probability, index}.apply(rows[i], context);
  });
}

}  // namespace

void register_operators(py::module_& module) {
  module.def("crossed", crossed);
  module.def("mutated", mutated);
  module.def("simplex_lattice", [](size_t objectives, size_t max_points) {
    if (objectives == 0) throw std::invalid_argument("expected at least one objective");
    return to_array(simplex_lattice(objectives, max_points).view());
  });
}

}  // namespace frontwise::bindings
