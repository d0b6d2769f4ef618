#include "ode/single_constraints.hpp"

#include "graph/rewriting.hpp"

namespace frontwise {
namespace {

constexpr size_t kMinConstraints = 8;  // For fewer, the tape of all is about as short.
// How many times the size of the whole graph all parts together may have.
constexpr size_t kMaxRepetition = 16;

std::shared_ptr<const SingleConstraints> split(const Function& path) {
  if (!path.tape || path.outputs < kMinConstraints) return nullptr;
  auto parts = std::make_shared<SingleConstraints>();
  size_t nodes = 0;
  for (const NodeId output : path.tape->nodes) {
    Subgraph part = extract(*path.tape->graph, {output});
    nodes += part.graph.size();
    if (nodes > kMaxRepetition * path.tape->graph->size()) return nullptr;
    parts->functions.push_back(compile(std::move(part.graph), part.outputs));
    parts->inputs.push_back(std::move(part.inputs));
  }
  return parts;
}

}  // namespace

const SingleConstraints* single_constraints_of(const OdeSystem& system) {
  return system.single_constraints.get([&] { return split(system.path); });
}

}  // namespace frontwise
