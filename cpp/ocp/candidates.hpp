// Decision vectors as jobs, each from 0 to its final time.
#pragma once

#include "ocp/ocp.hpp"

namespace frontwise {

class Candidates final : public JobSource {
 public:
  Candidates(const Ocp& ocp, MatrixView x) : ocp_(ocp), x_(x) {}

  void load(size_t index, Job& job) const override {
    const Layout& layout = ocp_.layout;
    const double* x = x_[index];
    job.start = 0.0;
    job.end = layout.final_time(x);
    job.state = ocp_.initial_state.data();
    job.parameters = layout.parameters.in(x);
    job.controls.resize(layout.controls.size());
    for (size_t c = 0; c < layout.controls.size(); ++c) {
      layout.controls[c].write_intervals(x, job.end, job.controls[c]);
    }
  }

 private:
  const Ocp& ocp_;
  MatrixView x_;
};

}  // namespace frontwise
