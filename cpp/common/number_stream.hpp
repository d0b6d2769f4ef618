// Many small values as one table of a checkpoint. Like StateArchive, it serves for both saving and
// restoring, and throws std::invalid_argument if what it reads does not fit.
#pragma once

#include "common/state_archive.hpp"

namespace frontwise {

class NumberStream {
 public:
  NumberStream(StateArchive state, const char* name) : state_(std::move(state)), name_(name) {
    if (is_restoring()) state_.serialise(name_, numbers_, RowRange{0, kNone});
  }
  // After the last value.
  void close() {
    if (!is_restoring()) state_.serialise(name_, numbers_);
    require(next_ == numbers_.size());
  }

  bool is_restoring() const { return state_.is_restoring(); }
  void require(bool fits) const { state_.require(fits, name_); }

  void number(double& value) {
    if (!is_restoring()) return numbers_.push_back(value);
    require(next_ < numbers_.size());
    value = numbers_[next_++];
  }
  // A count, a flag or an enumerator, from 0 to `max`.
  template <class Whole>
  void whole(Whole& value, Whole max) {
    auto wide = static_cast<double>(value);
    number(wide);
    require(wide >= 0.0 && wide <= static_cast<double>(max) && wide == std::floor(wide));
    value = static_cast<Whole>(static_cast<size_t>(wide));
  }
  void flag(bool& value) { whole(value, true); }
  void count(size_t& value) { whole(value, StateArchive::kMaxCount); }
  template <class Values>
  void numbers(Values& values, size_t size) {
    values.resize(size);
    for (double& value : values) number(value);
  }

 private:
  StateArchive state_;
  const char* name_;
  std::vector<double> numbers_;
  size_t next_ = 0;
};

}  // namespace frontwise
