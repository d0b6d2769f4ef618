// Threads that live as long as one call into the library. Nothing is global, so forked children,
// nested runs and runs on several threads need no care.
#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

#include "common/watchdog.hpp"

namespace frontwise {

class ThreadPool {
 public:
  using Task = std::function<void(std::size_t)>;

  explicit ThreadPool(Watchdog& watchdog) : watchdog_(watchdog) {}
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool();

  // Runs task(0) ... task(count - 1) on up to `count` threads, the caller's among them.
  // The first exception cancels the other tasks and is rethrown once they have stopped.
  void run(std::size_t count, const Task& task);

 private:
  void add_workers(std::size_t count);
  void serve();
  void run_unclaimed_tasks();
  void wait_for_workers();
  void note_failure();

  Watchdog& watchdog_;
  std::vector<std::thread> workers_;
  std::mutex mutex_;
  std::condition_variable work_posted_;
  std::condition_variable work_finished_;
  const Task* task_ = nullptr;
  std::atomic<std::size_t> unclaimed_{0};
  std::atomic<std::size_t> unfinished_{0};
  std::atomic<bool> closing_{false};
  std::exception_ptr failure_;
};

}  // namespace frontwise
