// Lets long native work notice Ctrl-C and report progress.
#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <thread>
#include <utility>

namespace frontwise {

using Clock = std::chrono::steady_clock;

// Unwinds a thread whose work has become pointless because another one failed.
class Cancelled : public std::exception {};

class Watchdog {
 public:
  // `poll` runs on the constructing thread only, and stops the work by throwing.
  explicit Watchdog(std::function<void()> poll) : poll_(std::move(poll)) {}

  // Any thread may call this, and should do so every few milliseconds.
  void check() {
    if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled();
    if (std::this_thread::get_id() != owner_ || Clock::now() < next_poll_) return;
    poll_();
    next_poll_ = Clock::now() + kInterval;
  }

  void set_cancelled(bool cancelled) { cancelled_.store(cancelled, std::memory_order_relaxed); }

  static constexpr std::chrono::milliseconds kInterval{50};

 private:
  std::function<void()> poll_;
  std::thread::id owner_ = std::this_thread::get_id();
  Clock::time_point next_poll_ = Clock::now() + kInterval;
  std::atomic<bool> cancelled_{false};
};

}  // namespace frontwise
