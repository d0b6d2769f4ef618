// The limit for the tape: the same models and the same method, written by hand for the compiler.
// Candidates are the vector lanes, each with its own step size, and a lane that finishes is
// refilled. hand_written.py builds this for the processor at hand, with every optimisation.
#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

#include "ode/tableau.hpp"

namespace {

using std::size_t;
using Tableau = frontwise::DormandPrince;

// Each loop over the lanes is vectorised, `exp` and `pow` included.
constexpr size_t kLanes = 16;
using Lanes = std::array<double, kLanes>;
template <size_t N>
using Vector = std::array<double, N>;

struct ProteinTholudur {
  static constexpr size_t kStates = 8;
  static constexpr bool kIsLinear = true;
  static Vector<8> rhs(const Vector<8>& x, double u1, double u2) {
    const double per_volume = 1 / x[0], q = (u1 + u2) * per_volume;
    const double s = x[2] / (14.35 + x[2] + x[2] * x[2] / 111.5);
    const double mu = s * (x[5] + 0.22 * x[6] / (0.22 + x[4]));
    const double r = 0.233 * s * (0.0005 + x[4]) / (0.022 + x[4]);
    const double k = 0.09 * x[4] / (0.034 + x[4]);
    return {u1 + u2,
            (mu - q) * x[1],
            100 * u1 * per_volume - q * x[2] - mu * x[1] / 0.51,
            r * x[1] - q * x[3],
            4 * u2 * per_volume - q * x[4],
            -k * x[5],
            k * (1 - x[6]),
            u2};
  }
};

struct Lysine {
  static constexpr size_t kStates = 4;
  static constexpr bool kIsLinear = true;
  static Vector<4> rhs(const Vector<4>& x, double u, double /*unused*/) {
    const double mu = 0.125 * x[1] / x[3];
    return {mu * x[0], 2.8 * u - mu / 0.135 * x[0], (134 - 384 * mu) * mu * x[0], u};
  }
};

struct ParkRamirez {
  static constexpr size_t kStates = 5;
  static constexpr bool kIsLinear = false;
  static Vector<5> rhs(const Vector<5>& x, double u, double /*unused*/) {
    const double s = x[3], q = u / x[4], mu = 21.87 * s / ((s + 0.4) * (s + 62.5));
    return {4.75 * mu / (0.12 + mu) * (x[1] - x[0]) - q * x[0],
            s * std::exp(-5 * s) / (0.1 + s) * x[2] - q * x[1], (mu - q) * x[2],
            q * (20 - s) - 7.3 * mu * x[2], u};
  }
};

// The arrays are those of `Model.profiles` in models.py.
struct Job {
  size_t candidates, intervals;
  double rtol, atol;
  const double *start, *final_times, *firsts, *slopes;
  double* final_states;
};

template <class Model>
class Block {
  static constexpr size_t kStates = Model::kStates;

 public:
  explicit Block(const Job& job) : job_(job) {}

  void run() {
    // There are at least as many candidates as lanes.
    for (size_t lane = 0; lane < kLanes; ++lane) take_candidate(lane);
    while (finished_ < job_.candidates) {
      for (size_t l = 0; l < kLanes; ++l) {
        steps_[l] = std::max(std::ceil((span_[l] - t_[l]) / wanted_[l] - 0.01), 1.0);
        h_[l] = (span_[l] - t_[l]) / steps_[l];
      }
      if (is_stale_) stage<0>();
      is_stale_ = false;
      stage<1>(), stage<2>(), stage<3>(), stage<4>(), stage<5>(), stage<6>();
      judge();
      unsigned arrived = 0;
      for (size_t l = 0; l < kLanes; ++l) arrived |= unsigned{t_[l] == span_[l]} << l;
      for (arrived &= live_; arrived != 0; arrived &= arrived - 1) move_on(__builtin_ctz(arrived));
    }
  }

 private:
  template <size_t S>
  [[gnu::flatten]] void stage() {
    for (size_t l = 0; l < kLanes; ++l) {
      Vector<kStates> z;
#pragma GCC unroll 8
      for (size_t i = 0; i < kStates; ++i) {
        double increment = 0;
#pragma GCC unroll 8
        for (size_t j = 0; j < S; ++j) increment += Tableau::a[S][j] * k_[j][i][l];
        z[i] = y_[i][l] + h_[l] * increment;
        if (S == 6) y_new_[i][l] = z[i];
      }
      const double t = Model::kIsLinear ? t_[l] + Tableau::c[S] * h_[l] : 0;
      const Vector<kStates> derivative =
          Model::rhs(z, first_[0][l] + slope_[0][l] * t, first_[1][l] + slope_[1][l] * t);
#pragma GCC unroll 8
      for (size_t i = 0; i < kStates; ++i) k_[S][i][l] = derivative[i];
    }
  }

  void judge() {
    Lanes squares{};
    for (size_t i = 0; i < kStates; ++i) {
      for (size_t l = 0; l < kLanes; ++l) {
        double error = 0;
#pragma GCC unroll 8
        for (size_t j = 0; j < 7; ++j) error += Tableau::error[j] * k_[j][i][l];
        const double size = std::max(std::abs(y_[i][l]), std::abs(y_new_[i][l]));
        error *= h_[l] / (job_.atol + job_.rtol * size);
        squares[l] += error * error / kStates;
      }
    }
    for (size_t l = 0; l < kLanes; ++l) {
      // Single precision is enough to choose a step.
      const double factor =
          0.9F * std::exp(-0.1F * std::log(static_cast<float>(squares[l] + 1e-30)));
      wanted_[l] = h_[l] * std::min(10.0, std::max(0.2, factor));
      const double t_new = steps_[l] == 1 ? span_[l] : t_[l] + h_[l];
      t_[l] = squares[l] <= 1 ? t_new : t_[l];
    }
    for (size_t i = 0; i < kStates; ++i) {
      for (size_t l = 0; l < kLanes; ++l) {
        const double before = y_[i][l], after = y_new_[i][l];
        const double first = k_[0][i][l], last = k_[6][i][l];
        y_[i][l] = squares[l] <= 1 ? after : before;
        k_[0][i][l] = squares[l] <= 1 ? last : first;
      }
    }
  }

  void move_on(size_t lane) {
    if (++interval_[lane] < job_.intervals) return enter_interval(lane);
    for (size_t i = 0; i < kStates; ++i)
      job_.final_states[candidate_[lane] * kStates + i] = y_[i][lane];
    ++finished_;
    if (next_ < job_.candidates) return take_candidate(lane);
    live_ &= ~(1U << lane);
    span_[lane] = 1e6;  // An idle lane steps on, unheeded.
  }

  void take_candidate(size_t lane) {
    const double final_time = job_.final_times[next_];
    candidate_[lane] = next_++;
    interval_[lane] = 0;
    span_[lane] = final_time / static_cast<double>(job_.intervals);
    wanted_[lane] = 0.01 * final_time;
    for (size_t i = 0; i < kStates; ++i) y_[i][lane] = job_.start[i];
    enter_interval(lane);
    is_stale_ = true;
  }

  void enter_interval(size_t lane) {
    const size_t at = 2 * (candidate_[lane] * job_.intervals + interval_[lane]);
    for (size_t c = 0; c < 2; ++c) {
      first_[c][lane] = job_.firsts[at + c];
      slope_[c][lane] = job_.slopes[at + c];
    }
    t_[lane] = 0;
    is_stale_ |= !Model::kIsLinear;
  }

  alignas(64) Lanes t_{}, h_{}, steps_{}, span_{}, wanted_{};
  std::array<Lanes, 2> first_{}, slope_{};
  std::array<Lanes, kStates> y_{}, y_new_{};
  std::array<std::array<Lanes, kStates>, 7> k_{};
  std::array<size_t, kLanes> candidate_{}, interval_{};
  Job job_;
  size_t next_ = 0, finished_ = 0;
  unsigned live_ = (1U << kLanes) - 1;
  bool is_stale_ = true;  // Whether a lane lacks its first stage.
};

}  // namespace

extern "C" {
void protein_tholudur(const Job* job) { Block<ProteinTholudur>(*job).run(); }
void lysine(const Job* job) { Block<Lysine>(*job).run(); }
void park_ramirez(const Job* job) { Block<ParkRamirez>(*job).run(); }
}
