#include "search/core/algorithm.hpp"

#include <stdexcept>

namespace frontwise {
namespace {

const Registration* latest_registration = nullptr;  // Changes only while the library is loaded.

}  // namespace

Registration::Registration(std::string_view name, Factory factory) noexcept
    : name_(name), factory_(factory), earlier_(std::exchange(latest_registration, this)) {}

HeldAlgorithm Registration::make(std::string_view name, Settings settings) {
  for (const Registration* each = latest_registration; each != nullptr; each = each->earlier_) {
    if (each->name_ == name) return each->factory_(std::move(settings));
  }
  throw std::invalid_argument("no such algorithm");
}

}  // namespace frontwise
