#include "search/core/settings.hpp"

#include <stdexcept>

namespace frontwise {

const Settings::Value& Settings::find(const char* name) const {
  const auto found = values_.find(name);
  if (found == values_.end()) throw std::invalid_argument(std::string("no setting ") + name);
  return found->second;
}

}  // namespace frontwise
