// The switches of a traced model that a job has to locate for itself: those that depend on states,
// controls or parameters, besides time.
//
// A switch is a piecewise constant function of a smooth argument s(t, x, u, p), such as a
// comparison, `floor` or the search for a table's knot; `abs`, `min` and `max` are expanded into
// these. Its value is its mode, and holds while s stays within a region. The right-hand side takes
// the modes as further inputs, so with modes fixed it is smooth, and extends smoothly past the
// switch (discontinuity locking; Park and Barton 1996). The integrator steps with fixed modes, and
// cuts the step back to the first event, where some s leaves its region.
//
// That form also gives sensitivities. Between events they are those of the smooth right-hand side.
// An event's time moves by dt = -(ds/dx . dx + ds/dp . dp) / (ds/dt along the flow), and the
// states' sensitivities then jump by (f before - f after) dt.
#pragma once

#include "ode/system.hpp"

namespace frontwise {

// Its functions take z = (t, x, u, p) and the modes m first. Those of several quantities give all
// of one switch, and then all of the next.
struct Switches {
  // In the graph of the right-hand side.
  NodeIds mode_inputs;
  NodeIds arguments;
  std::vector<bool> has_zero_mode;  // As sign(s) has, which holds only on the surface itself.

  Indices sources;  // The entries of z that the switches read,
  Indices moving;   // and those among them that change within a segment.

  // From (z, m, is_live, reference) to each mode, and the lower and upper end of its region. A mode
  // is computed from z if is_live is not 0 and its argument differs from the reference, and else
  // taken from m.
  Function modes;
  // From (z, m) to whether each is active: 0 if it lies in a branch that is not taken.
  Function activity;
  bool are_always_active = true;
  // From (z, m, a rate for each moving source, a tolerance for each) to s, its rate and its
  // tolerance.
  Function rates;

  // For bounds over a step. From (z, m) to the leaves: the largest parts of the arguments that are
  // affine in the moving inputs. Along a step they are polynomials, which have sharp bounds.
  Function leaves;
  // From what is Enclosed of the leaves, all of one kind after another, to the same of each switch.
  Function enclosures;
  enum Enclosed : std::uint8_t { kStart, kLower, kUpper, kRateLower, kRateUpper, kKinds };

  size_t size() const { return arguments.size(); }
  // The switches whose argument depends on this one's mode.
  Indices dependents(size_t index, const OdeSystem& system) const;
};

// The same system with its switches' modes as inputs, and a last quadrature for sliding.hpp; or the
// system itself if it has none, or is not traced. It is made once, and lives as long as the system.
const OdeSystem& with_modes(const OdeSystem& system);
const OdeSystem& with_modes(OdeSystem&& temporary) = delete;

}  // namespace frontwise
