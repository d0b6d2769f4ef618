#include "search/core/algorithm.hpp"

#include <stdexcept>

namespace frontwise {
namespace {

const Registration* latest_registration = nullptr;  // Changes only while the library is loaded.

}  // namespace

Registration::Registration(std::string_view name, StateVersion version, Factory factory) noexcept
    : name_(name),
      version_(version),
      factory_(factory),
      earlier_(std::exchange(latest_registration, this)) {}

const Registration& Registration::named(std::string_view name) {
  for (const Registration* each = latest_registration; each != nullptr; each = each->earlier_) {
    if (each->name_ == name) return *each;
  }
  throw std::invalid_argument("no such algorithm");
}

}  // namespace frontwise
