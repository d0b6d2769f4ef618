#include "nlp/dense_qp.hpp"

#include <array>

namespace frontwise {
namespace {

using Vector = std::vector<double>;

// These allow for rounding in rows of about unit length.
constexpr double kPrimalTolerance = 1e-10;
constexpr double kDualTolerance = 1e-9;
constexpr double kMinSquaredSine = 1e-20;  // Between an independent normal and the active ones.
// Gram-Schmidt is repeated if less of the squared norm is left, as rounding then matters.
constexpr double kReorthogonaliseBelow = 1e-4;
// Only cycling through rounding errors should reach this limit.
constexpr size_t kBaseIterationLimit = 10;
constexpr size_t kIterationsPerConstraint = 5;

// Four sums side by side, which need not wait for each other.
double unrolled_dot(const double* a, const double* b, size_t count) {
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

struct LowerTriangle {
  Matrix entries;

  // Cholesky: L L' = the given rows and columns of `matrix`. False if that is not positive
  // definite.
  bool factor(const Matrix& matrix, const Indices& chosen) {
    entries.resize(chosen.size(), chosen.size());
    for (size_t i = 0; i < chosen.size(); ++i) {
      double* row = entries[i];
      for (size_t j = 0; j <= i; ++j) row[j] = matrix[chosen[i]][chosen[j]];
      solve(row, i);
      const double square = row[i] - unrolled_dot(row, row, i);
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
      x[i] = (x[i] - unrolled_dot(entries[i] + first, x + first, i - first)) / entries[i][i];
    }
  }
  void solve_transposed(double* x, size_t count) const {
    for (size_t i = count; i-- > 0;) {
      x[i] /= entries[i][i];
      add_multiple(x, -x[i], entries[i], i);
    }
  }
};

// Starts from the unconstrained minimum and adds the most violated constraint, until there is
// none. It works in z = L' d, where the objective is a Euclidean distance.
class DualActiveSet {
 public:
  DualActiveSet(const DenseQp& qp, const Indices& free, const LowerTriangle& hessian)
      : qp_(qp),
        free_(free),
        hessian_(hessian),
        size_(free.size()),
        rows_(qp.rows.rows(), size_),
        step_(size_),
        basis_(0, size_),
        coordinates_{Matrix(size_, size_)},
        is_active_(rows_.rows() + size_) {
    for (size_t j = 0; j < size_; ++j) {
      step_[j] = -qp.gradient[free[j]];
      for (size_t i = 0; i < rows_.rows(); ++i) rows_[i][j] = qp.rows[i][free[j]];
    }
    hessian.solve(step_.data(), size_);
    hessian.solve_transposed(step_.data(), size_);
  }

  std::optional<QpSolution> run() {
    for (size_t iterations = kIterationsPerConstraint * is_active_.size() + kBaseIterationLimit;
         iterations > 0; --iterations) {
      Constraint worst = most_violated();
      if (worst.index == kNone) return solution();
      if (!add_to_active_set(std::move(worst))) break;
    }
    return std::nullopt;
  }

 private:
  // A row, or after those a variable's bound.
  struct Constraint {
    size_t index = kNone;
    double sign = 1.0;  // -1 for a lower bound, or an equality that is approached from below.
    double violation = kPrimalTolerance;
    double multiplier = 0.0;
    Vector normal;
  };

  Constraint most_violated() const {
    Constraint worst;
    const auto consider = [&](size_t index, double sign, double violation) {
      if (violation > worst.violation && !is_active_[index])
        worst = {index, sign, violation, 0.0, {}};
    };
    for (size_t i = 0; i < rows_.rows(); ++i) {
      const double value = qp_.constants[i] + unrolled_dot(rows_[i], step_.data(), size_);
      consider(i, 1.0, value);
      if (i < qp_.equalities) consider(i, -1.0, -value);
    }
    for (size_t j = 0; j < size_; ++j) {
      consider(rows_.rows() + j, 1.0, step_[j] - qp_.upper[free_[j]]);
      consider(rows_.rows() + j, -1.0, qp_.lower[free_[j]] - step_[j]);
    }
    return worst;
  }

  // Raises its multiplier until it holds. Any other whose multiplier falls to 0 on the way leaves.
  bool add_to_active_set(Constraint entering) {
    Vector& normal = entering.normal;
    normal.assign(size_, 0.0);
    if (entering.index < rows_.rows()) {
      add_multiple(normal.data(), entering.sign, rows_[entering.index], size_);
    } else {
      normal[entering.index - rows_.rows()] = entering.sign;
    }
    hessian_.solve(normal.data(), size_);
    const double squared_norm = unrolled_dot(normal.data(), normal.data(), size_);

    while (true) {
      Vector residual = normal;
      const Vector coefficients = project_out(residual);
      Vector dual_direction = coefficients;
      coordinates_.solve_transposed(dual_direction.data(), dual_direction.size());
      const double squared_residual = unrolled_dot(residual.data(), residual.data(), size_);
      const bool is_independent =
          squared_residual > kMinSquaredSine * squared_norm && active_.size() < size_;

      double step_length = is_independent ? entering.violation / squared_residual : kInfinity;
      size_t leaving = kNone;
      for (size_t k = 0; k < active_.size(); ++k) {
        if (active_[k].index < qp_.equalities || !(dual_direction[k] > 0.0)) continue;
        if (active_[k].multiplier < step_length * dual_direction[k])
          step_length = active_[leaving = k].multiplier / dual_direction[k];
      }
      if (!(step_length < kInfinity)) return false;

      for (size_t k = 0; k < active_.size(); ++k)
        active_[k].multiplier -= step_length * dual_direction[k];
      entering.multiplier += step_length;
      if (is_independent) {
        Vector direction = residual;
        hessian_.solve_transposed(direction.data(), size_);
        add_multiple(step_.data(), -step_length, direction.data(), size_);
        entering.violation -= step_length * squared_residual;
      }
      if (leaving == kNone) {
        extend_basis(coefficients, residual);
        is_active_[entering.index] = true;
        active_.push_back(std::move(entering));
        return true;
      }
      drop(leaving);
    }
  }

  // Gram-Schmidt: leaves the part that is orthogonal to the basis, and gives the coordinates of the
  // other.
  Vector project_out(Vector& vector) const {
    Vector coefficients(basis_.rows());
    const double before = unrolled_dot(vector.data(), vector.data(), size_);
    for (int pass = 0; pass < 2; ++pass) {
      for (size_t k = 0; k < coefficients.size(); ++k) {
        const double coefficient = unrolled_dot(basis_[k], vector.data(), size_);
        add_multiple(vector.data(), -coefficient, basis_[k], size_);
        coefficients[k] += coefficient;
      }
      if (unrolled_dot(vector.data(), vector.data(), size_) > kReorthogonaliseBelow * before) break;
    }
    return coefficients;
  }

  void extend_basis(const Vector& coefficients, const Vector& residual) {
    const double length = std::sqrt(unrolled_dot(residual.data(), residual.data(), size_));
    *std::copy(coefficients.begin(), coefficients.end(),
               coordinates_.entries[coefficients.size()]) = length;
    add_multiple(basis_.add_row(), 1.0 / length, residual.data(), size_);
  }

  void drop(size_t position) {
    is_active_[active_[position].index] = false;
    active_.erase(active_.begin() + static_cast<std::ptrdiff_t>(position));
    basis_.resize(position, size_);
    for (size_t k = position; k < active_.size(); ++k) {
      Vector residual = active_[k].normal;
      const Vector coefficients = project_out(residual);
      extend_basis(coefficients, residual);
    }
  }

  QpSolution solution() const {
    QpSolution found{Vector(qp_.gradient.size()), Vector(rows_.rows())};
    for (size_t j = 0; j < size_; ++j) found.step[free_[j]] = step_[j];
    for (const Constraint& each : active_) {
      if (each.index < rows_.rows()) {
        found.multipliers[each.index] = each.sign * each.multiplier;
      } else {  // Exactly, whatever the rounding.
        const size_t j = free_[each.index - rows_.rows()];
        found.step[j] = each.sign > 0.0 ? qp_.upper[j] : qp_.lower[j];
      }
    }
    return found;
  }

  const DenseQp& qp_;
  const Indices& free_;
  const LowerTriangle& hessian_;
  size_t size_;
  Matrix rows_;  // Of the free variables only, like the step.
  Vector step_;
  std::vector<Constraint> active_;
  Matrix basis_;               // Orthonormal; its first k rows span the first k active normals,
  LowerTriangle coordinates_;  // and row k of this gives the k-th from them.
  std::vector<bool> is_active_;
};

// Frees the variables whose bound has a multiplier of the wrong sign. False if there is none.
bool release_from_bounds(std::vector<bool>& fixed, const DenseQp& qp, const QpSolution& found) {
  Vector gradient = qp.gradient;
  for (size_t i = 0; i < found.multipliers.size(); ++i) {
    if (found.multipliers[i] == 0.0) continue;
    add_multiple(gradient.data(), found.multipliers[i], qp.rows[i], gradient.size());
  }
  bool has_released = false;
  for (size_t j = 0; j < fixed.size(); ++j) {
    if (!fixed[j]) continue;
    const double derivative =
        gradient[j] + unrolled_dot(qp.hessian[j], found.step.data(), fixed.size());
    if ((derivative < -kDualTolerance && qp.upper[j] > 0.0) ||
        (derivative > kDualTolerance && qp.lower[j] < 0.0)) {
      fixed[j] = false;
      has_released = true;
    }
  }
  return has_released;
}

}  // namespace

std::optional<QpSolution> solve(const DenseQp& qp, std::vector<bool> fixed) {
  while (true) {
    Indices free;
    for (size_t j = 0; j < fixed.size(); ++j) {
      if (!fixed[j]) free.push_back(j);
    }
    LowerTriangle hessian;
    if (!hessian.factor(qp.hessian, free)) return std::nullopt;
    std::optional<QpSolution> found = DualActiveSet(qp, free, hessian).run();
    if (!found || !all_finite(found->step.data(), found->step.size())) return std::nullopt;
    if (!release_from_bounds(fixed, qp, *found)) return found;
  }
}

}  // namespace frontwise
