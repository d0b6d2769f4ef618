// What an evaluation may use, and how it is to behave: its time, its threads and its errors.
#pragma once

#include <exception>
#include <optional>
#include <utility>

#include "common/matrix.hpp"
#include "common/thread_pool.hpp"
#include "common/watchdog.hpp"

namespace frontwise {

struct Timer {
  Clock::time_point start = Clock::now();
  std::optional<Clock::time_point> deadline;
  std::optional<Clock::time_point> yield_at;  // When the caller wants control, as for a checkpoint.
  bool needs_result = false;  // One candidate has to be finished, even past the deadline.

  bool is_out_of_time() const { return deadline && Clock::now() >= *deadline; }
  bool is_yield_due() const { return yield_at && Clock::now() >= *yield_at; }
  double fraction_spent() const {
    if (!deadline) return 0.0;
    if (*deadline <= start) return 1.0;
    return std::chrono::duration<double>(Clock::now() - start) / (*deadline - start);
  }
};

// Unwinds a local solve when the deadline has passed.
class OutOfTime : public std::exception {};

// Work is counted in tape instructions, once for each candidate.
class Threads {
 public:
  Threads(size_t limit, std::function<void()> poll)
      : watchdog(std::move(poll)), pool(watchdog), limit_(limit) {}

  Watchdog watchdog;
  ThreadPool pool;

  size_t limit() const { return limit_; }
  // How many of them pay for so much work.
  size_t count_for(double work) const {
    constexpr double kWorkPerThread = 1e5;  // About 10 microseconds.
    return static_cast<size_t>(std::clamp(work / kWorkPerThread, 1.0, static_cast<double>(limit_)));
  }

  // Calls `work(first, count)` on slices that cover the rows, on as many threads as pay.
  template <class Work>
  void in_slices(size_t rows, size_t work_per_row, Work work) {
    constexpr size_t kWorkPerCheck = 100'000'000;  // About 10 milliseconds.
    constexpr size_t kMaxRowsPerCheck = 1024;      // In case the work was underestimated.
    const size_t rows_per_check =
        std::clamp<size_t>(kWorkPerCheck / (work_per_row + 1), 1, kMaxRowsPerCheck);
    const size_t parts = count_for(static_cast<double>(rows * work_per_row));
    pool.run(parts, [&](size_t part) {
      const size_t end = rows * (part + 1) / parts;
      for (size_t first = rows * part / parts; first < end; first += rows_per_check) {
        watchdog.check();
        work(first, std::min(rows_per_check, end - first));
      }
    });
  }

 private:
  size_t limit_;
};

// An exception raised by the user's function, on its way through native code.
class UserError : public std::exception {
 public:
  explicit UserError(std::exception_ptr raised) { cause = std::move(raised); }

  std::exception_ptr cause;
  Matrix candidates;  // What was being evaluated.
};

struct ErrorPolicy {
  bool skips = false;
  std::exception_ptr last_skipped;

  // Runs `work`, which calls user code on `candidates`. False if that raised and was skipped.
  template <class Work>
  bool guard(MatrixView candidates, Work work) {
    try {
      work();
      return true;
    } catch (UserError& error) {
      if (!skips) {
        error.candidates = Matrix(candidates);
        throw;
      }
      last_skipped = error.cause;
      return false;
    }
  }
};

struct EvaluationContext {
  EvaluationContext(size_t thread_limit, std::function<void()> poll)
      : threads(thread_limit, std::move(poll)) {}

  Timer timer;
  Threads threads;
  ErrorPolicy errors;
};

}  // namespace frontwise
