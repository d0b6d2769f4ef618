#include "nlp/dense_qp.hpp"

#include <array>

namespace frontwise {
namespace {

using Vector = std::vector<double>;

// Four sums side by side, which need not wait for each other.
double inner(const double* a, const double* b, size_t count) {
  std::array<double, 4> sums{};
  size_t i = 0;
  for (; i + 4 <= count; i += 4) {
    for (size_t k = 0; k < 4; ++k) sums[k] += a[i + k] * b[i + k];
  }
  for (; i < count; ++i) sums[0] += a[i] * b[i];
  return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

void add_multiple(double* target, double factor, const double* source, size_t count) {
  for (size_t i = 0; i < count; ++i) target[i] += factor * source[i];
}

// A lower triangle L.
struct Triangle {
  Matrix entries;

  // L L' = the given rows and columns of `matrix`. False if that is not positive definite.
  bool factor(const Matrix& matrix, const Indices& chosen) {
    entries.resize(chosen.size(), chosen.size());
    for (size_t i = 0; i < chosen.size(); ++i) {
      double* row = entries[i];
      for (size_t j = 0; j <= i; ++j) row[j] = matrix[chosen[i]][chosen[j]];
      solve(row, i);
      const double square = row[i] - inner(row, row, i);
      if (!(square > 0.0 && square < kInfinity)) return false;
      row[i] = std::sqrt(square);
    }
    return true;
  }
  // These work in place, on the first `count` rows.
  void solve(double* x, size_t count) const {
    const auto first = static_cast<size_t>(
        std::find_if(x, x + count, [](double value) { return value != 0.0; }) - x);
    for (size_t i = first; i < count; ++i) {
      x[i] = (x[i] - inner(entries[i] + first, x + first, i - first)) / entries[i][i];
    }
  }
  void solve_transposed(double* x, size_t count) const {
    for (size_t i = count; i-- > 0;) {
      x[i] /= entries[i][i];
      add_multiple(x, -x[i], entries[i], i);
    }
  }
};

// Starts from the unconstrained minimum and takes in the most violated constraint, until there is
// none. It works in z = L' d, where the objective is a plain distance.
class DualMethod {
 public:
  DualMethod(const Quadratic& programme, const Indices& free, const Triangle& hessian)
      : programme_(programme),
        free_(free),
        hessian_(hessian),
        size_(free.size()),
        rows_(programme.rows.rows(), size_),
        step_(size_),
        basis_(0, size_),
        coordinates_{Matrix(size_, size_)},
        is_active_(rows_.rows() + size_) {
    for (size_t j = 0; j < size_; ++j) {
      step_[j] = -programme.gradient[free[j]];
      for (size_t i = 0; i < rows_.rows(); ++i) rows_[i][j] = programme.rows[i][free[j]];
    }
    hessian.solve(step_.data(), size_);
    hessian.solve_transposed(step_.data(), size_);
  }

  std::optional<QuadraticSolution> run() {
    for (size_t turns = 5 * is_active_.size() + 10; turns > 0; --turns) {
      Constraint worst = most_violated();
      if (worst.number == kNone) return solution();
      if (!take_in(std::move(worst))) break;
    }
    return std::nullopt;
  }

 private:
  // A row, or after those a variable's bound.
  struct Constraint {
    size_t number = kNone;
    double sign = 1.0;  // -1 for a lower bound, or an equality that is approached from below.
    double violation = 1e-10;
    double multiplier = 0.0;
    Vector normal;
  };

  Constraint most_violated() const {
    Constraint worst;
    const auto consider = [&](size_t number, double sign, double violation) {
      if (violation > worst.violation && !is_active_[number])
        worst = {number, sign, violation, 0.0, {}};
    };
    for (size_t i = 0; i < rows_.rows(); ++i) {
      const double value = programme_.constants[i] + inner(rows_[i], step_.data(), size_);
      consider(i, 1.0, value);
      if (i < programme_.equalities) consider(i, -1.0, -value);
    }
    for (size_t j = 0; j < size_; ++j) {
      consider(rows_.rows() + j, 1.0, step_[j] - programme_.upper[free_[j]]);
      consider(rows_.rows() + j, -1.0, programme_.lower[free_[j]] - step_[j]);
    }
    return worst;
  }

  // Raises its multiplier until it holds. Any other whose multiplier falls to 0 on the way leaves.
  bool take_in(Constraint entering) {
    Vector& normal = entering.normal;
    normal.assign(size_, 0.0);
    if (entering.number < rows_.rows()) {
      add_multiple(normal.data(), entering.sign, rows_[entering.number], size_);
    } else {
      normal[entering.number - rows_.rows()] = entering.sign;
    }
    hessian_.solve(normal.data(), size_);
    const double whole = inner(normal.data(), normal.data(), size_);

    while (true) {
      Vector rest = normal;
      const Vector along = project_out(rest);
      Vector falls = along;
      coordinates_.solve_transposed(falls.data(), falls.size());
      const double room = inner(rest.data(), rest.data(), size_);
      const bool is_independent = room > 1e-20 * whole && active_.size() < size_;

      double rise = is_independent ? entering.violation / room : kInfinity;
      size_t leaving = kNone;
      for (size_t k = 0; k < active_.size(); ++k) {
        if (active_[k].number < programme_.equalities || !(falls[k] > 0.0)) continue;
        if (active_[k].multiplier < rise * falls[k])
          rise = active_[leaving = k].multiplier / falls[k];
      }
      if (!(rise < kInfinity)) return false;

      for (size_t k = 0; k < active_.size(); ++k) active_[k].multiplier -= rise * falls[k];
      entering.multiplier += rise;
      if (is_independent) {
        Vector direction = rest;
        hessian_.solve_transposed(direction.data(), size_);
        add_multiple(step_.data(), -rise, direction.data(), size_);
        entering.violation -= rise * room;
      }
      if (leaving == kNone) {
        extend_basis(along, rest);
        is_active_[entering.number] = true;
        active_.push_back(std::move(entering));
        return true;
      }
      drop(leaving);
    }
  }

  // Leaves the part that is orthogonal to the basis, and gives the coordinates of the other.
  Vector project_out(Vector& vector) const {
    Vector along(basis_.rows());
    const double before = inner(vector.data(), vector.data(), size_);
    for (int pass = 0; pass < 2; ++pass) {
      for (size_t k = 0; k < along.size(); ++k) {
        const double share = inner(basis_[k], vector.data(), size_);
        add_multiple(vector.data(), -share, basis_[k], size_);
        along[k] += share;
      }
      // Where most has cancelled, the rounding errors are no longer small.
      if (inner(vector.data(), vector.data(), size_) > 1e-4 * before) break;
    }
    return along;
  }

  void extend_basis(const Vector& along, const Vector& rest) {
    const double length = std::sqrt(inner(rest.data(), rest.data(), size_));
    *std::copy(along.begin(), along.end(), coordinates_.entries[along.size()]) = length;
    add_multiple(basis_.add_row(), 1.0 / length, rest.data(), size_);
  }

  void drop(size_t position) {
    is_active_[active_[position].number] = false;
    active_.erase(active_.begin() + static_cast<std::ptrdiff_t>(position));
    basis_.resize(position, size_);
    for (size_t k = position; k < active_.size(); ++k) {
      Vector rest = active_[k].normal;
      const Vector along = project_out(rest);
      extend_basis(along, rest);
    }
  }

  QuadraticSolution solution() const {
    QuadraticSolution found{Vector(programme_.gradient.size()), Vector(rows_.rows())};
    for (size_t j = 0; j < size_; ++j) found.step[free_[j]] = step_[j];
    for (const Constraint& each : active_) {
      if (each.number < rows_.rows()) {
        found.multipliers[each.number] = each.sign * each.multiplier;
      } else {  // Exactly, whatever the rounding.
        const size_t j = free_[each.number - rows_.rows()];
        found.step[j] = each.sign > 0.0 ? programme_.upper[j] : programme_.lower[j];
      }
    }
    return found;
  }

  const Quadratic& programme_;
  const Indices& free_;
  const Triangle& hessian_;
  size_t size_;
  Matrix rows_;  // Of the free variables only, like the step.
  Vector step_;
  std::vector<Constraint> active_;
  Matrix basis_;          // Orthonormal; its first k rows span the first k active normals,
  Triangle coordinates_;  // and row k of this gives the k-th from them.
  std::vector<bool> is_active_;
};

// Whether there was any that pulls away from its bound.
bool release(std::vector<bool>& held, const Quadratic& programme, const QuadraticSolution& found) {
  Vector slopes = programme.gradient;
  for (size_t i = 0; i < found.multipliers.size(); ++i) {
    if (found.multipliers[i] == 0.0) continue;
    add_multiple(slopes.data(), found.multipliers[i], programme.rows[i], slopes.size());
  }
  bool has_released = false;
  for (size_t j = 0; j < held.size(); ++j) {
    if (!held[j]) continue;
    const double slope = slopes[j] + inner(programme.hessian[j], found.step.data(), held.size());
    if ((slope < -1e-9 && programme.upper[j] > 0.0) || (slope > 1e-9 && programme.lower[j] < 0.0)) {
      held[j] = false;
      has_released = true;
    }
  }
  return has_released;
}

}  // namespace

std::optional<QuadraticSolution> solve(const Quadratic& programme, std::vector<bool> held) {
  while (true) {
    Indices free;
    for (size_t j = 0; j < held.size(); ++j) {
      if (!held[j]) free.push_back(j);
    }
    Triangle hessian;
    if (!hessian.factor(programme.hessian, free)) return std::nullopt;
    std::optional<QuadraticSolution> found = DualMethod(programme, free, hessian).run();
    if (!found || !all_finite(found->step.data(), found->step.size())) return std::nullopt;
    if (!release(held, programme, *found)) return found;
  }
}

}  // namespace frontwise
