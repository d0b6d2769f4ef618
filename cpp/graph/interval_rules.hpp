// Interval arithmetic (Moore, Interval Analysis, 1966): bounds on an operation's result from bounds
// on its operands, by the operation's shape. The bounds are expressions, so they run on a tape.
//
// Nothing is rounded outwards. The arithmetic of floats is monotonic, so its bounds hold exactly
// for the values that are computed; those of the elementary functions hold to their rounding
// errors.
#pragma once

#include "graph/operation.hpp"

namespace frontwise::interval {

// Rising or falling throughout its domain, which is an interval.
Enclosure monotonic(const OperandEnclosures& x);
// Monotonic in each operand while the other is fixed, so its extremes lie at the corners.
Enclosure corners(const OperandEnclosures& x);
// Rising in each operand.
Enclosure rising(const OperandEnclosures& x);
// Rising in the absolute value of each operand.
Enclosure even(const OperandEnclosures& x);

Enclosure difference(const OperandEnclosures& x);
Enclosure product(const OperandEnclosures& x);
Enclosure quotient(const OperandEnclosures& x);
Enclosure floor_quotient(const OperandEnclosures& x);
Enclosure remainder(const OperandEnclosures& x);
Enclosure power(const OperandEnclosures& x);
Enclosure copysign(const OperandEnclosures& x);

// With the period 2 pi, from -1 to 1, and a maximum at `crest`.
Enclosure wave(const OperandEnclosures& x, double crest);
Enclosure tangent(const OperandEnclosures& x);
Enclosure angle(const OperandEnclosures& x);

// For < and <=.
Enclosure order(const OperandEnclosures& x);
Enclosure equality(const OperandEnclosures& x);
Enclosure inequality(const OperandEnclosures& x);
Enclosure choice(const OperandEnclosures& x);

Enclosure search(const OperandEnclosures& x);
Enclosure gather(const OperandEnclosures& x);

}  // namespace frontwise::interval
