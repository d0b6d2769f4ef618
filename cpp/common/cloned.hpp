// Owns an object of any derived class that has `clone`, or none, and is copied like a value.
#pragma once

#include <memory>

namespace frontwise {

template <class Base>
class Cloned {
 public:
  Cloned() = default;
  explicit Cloned(std::unique_ptr<Base> object) : object_(std::move(object)) {}
  Cloned(const Cloned& other) : object_(other.object_ ? other.object_->clone() : nullptr) {}
  Cloned(Cloned&&) noexcept = default;
  Cloned& operator=(Cloned other) noexcept {
    object_.swap(other.object_);
    return *this;
  }
  ~Cloned() = default;

  explicit operator bool() const { return object_ != nullptr; }
  Base& operator*() const { return *object_; }
  Base* operator->() const { return object_.get(); }

 private:
  std::unique_ptr<Base> object_;
};

}  // namespace frontwise
