#include "common/thread_pool.hpp"

#include <system_error>
#include <utility>

namespace frontwise {
namespace {

// Waking a sleeping thread takes as long as a small generation, so a thread first waits awake.
template <class Condition>
bool spin_until(Condition condition) {
  constexpr std::chrono::microseconds kSpinTime{500};
  const auto give_up = Clock::now() + kSpinTime;
  while (!condition()) {
    if (Clock::now() > give_up) return false;
    std::this_thread::yield();
  }
  return true;
}

}  // namespace

ThreadPool::~ThreadPool() {
  {
    const std::scoped_lock lock(mutex_);
    closing_ = true;
  }
  work_posted_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void ThreadPool::run(std::size_t count, const Task& task) {
  if (count <= 1) {
    if (count == 1) task(0);
    return;
  }
  add_workers(count - 1);
  {
    const std::scoped_lock lock(mutex_);
    task_ = &task;
    unfinished_ = count;
    unclaimed_ = count;
  }
  work_posted_.notify_all();
  run_unclaimed_tasks();
  wait_for_workers();
  watchdog_.set_cancelled(false);
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void ThreadPool::add_workers(std::size_t count) {
  try {
    while (workers_.size() < count) workers_.emplace_back([this] { serve(); });
  } catch (const std::system_error&) {
    return;  // The system has no more threads to give; those we have take all the tasks.
  }
}

void ThreadPool::serve() {
  const auto wanted = [this] { return closing_ || unclaimed_ > 0; };
  while (!closing_) {
    if (!spin_until(wanted)) {
      std::unique_lock lock(mutex_);
      work_posted_.wait(lock, wanted);
    }
    run_unclaimed_tasks();
  }
}

void ThreadPool::run_unclaimed_tasks() {
  std::size_t left = unclaimed_;
  while (left > 0) {
    if (!unclaimed_.compare_exchange_weak(left, left - 1)) continue;
    try {
      (*task_)(left - 1);
    } catch (...) {
      note_failure();
    }
    if (--unfinished_ == 0) {
      const std::scoped_lock lock(mutex_);
      work_finished_.notify_one();
    }
    left = unclaimed_;
  }
}

void ThreadPool::wait_for_workers() {
  const auto finished = [this] { return unfinished_ == 0; };
  if (spin_until(finished)) return;
  while (true) {
    {
      std::unique_lock lock(mutex_);
      if (work_finished_.wait_for(lock, Watchdog::kInterval, finished)) return;
    }
    try {
      watchdog_.check();
    } catch (...) {
      note_failure();
    }
  }
}

void ThreadPool::note_failure() {
  const std::scoped_lock lock(mutex_);
  if (!failure_) failure_ = std::current_exception();
  watchdog_.set_cancelled(true);
}

}  // namespace frontwise
