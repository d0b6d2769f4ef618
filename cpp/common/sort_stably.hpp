// In place of std::stable_sort, which in libstdc++ 12 uses a function that Clang calls deprecated.
#pragma once

#include <list>
#include <vector>

namespace frontwise {

template <class T, class Less>
void sort_stably(std::vector<T>& values, Less less) {
  std::list<T> sorted(values.begin(), values.end());
  sorted.sort(less);
  values.assign(sorted.begin(), sorted.end());
}

}  // namespace frontwise
