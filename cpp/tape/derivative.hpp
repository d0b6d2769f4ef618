// Exact derivatives of a traced function, as another tape.
#pragma once

#include "tape/tape.hpp"

namespace frontwise {

// The entries that are not always zero.
struct Jacobian {
  struct Place {
    size_t output;
    size_t input;
  };

  std::vector<Place> places;
  Function entries;  // It has the same inputs, and an output for each place.
};

// With respect to the given inputs, which ascend. A function that jumps, such as `floor`, has the
// derivative 0. Gives nothing if the tape would be too long.
std::optional<Jacobian> differentiate(const Graph& graph, const Indices& inputs);

}  // namespace frontwise
