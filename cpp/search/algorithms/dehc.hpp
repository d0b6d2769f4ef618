// DEHC for an algorithm that embeds it.
#pragma once

#include "search/core/algorithm.hpp"

namespace frontwise {

inline constexpr StateVersion kDehcStateVersion{1};

HeldAlgorithm make_dehc(Settings settings);

}  // namespace frontwise
