// What a local solver may see of a problem beside its values. It is immutable, and shared between
// runs and threads. A solver finds the kind that it can use by dynamic_cast.
#pragma once

namespace frontwise {

class Model {
 public:
  virtual ~Model() = default;
  // It may build the derivatives to find out.
  virtual bool fits_structured_solver() const { return false; }
};

}  // namespace frontwise
