#include "pareto/ordered_front.hpp"

#include <utility>

#include "pareto/sorting.hpp"

namespace frontwise {
namespace {

template <class Item>
auto at(std::vector<Item>& items, size_t position) {
  return items.begin() + static_cast<std::ptrdiff_t>(position);
}

}  // namespace

OrderedFront::OrderedFront(MatrixView points, Indices births)
    : points_(points), axes_(points.cols), births_(std::move(births)) {
  for (const size_t birth : births_) next_birth_ = std::max(next_birth_, birth + 1);
  for (size_t m = 0; m < axes_.size(); ++m) {
    Axis& axis = axes_[m];
    axis.members.resize(size());
    std::iota(axis.members.begin(), axis.members.end(), 0U);
    std::sort(axis.members.begin(), axis.members.end(), [&](size_t a, size_t b) {
      return std::pair(points[a][m], births_[a]) < std::pair(points[b][m], births_[b]);
    });
    for (const size_t member : axis.members) axis.values.push_back(points[member][m]);
    axis.gaps.resize(size());
    for (size_t position = 0; position < size(); ++position) axis.measure_gaps_around(position);
  }
}

size_t OrderedFront::Axis::count_below(double value) const {
  return partition_point(values, [value](double other) { return other < value; });
}

size_t OrderedFront::Axis::count_up_to(double value) const {
  return partition_point(values, [value](double other) { return other <= value; });
}

size_t OrderedFront::Axis::position(size_t member, double value) const {
  size_t found = count_below(value);
  while (members[found] != member) ++found;
  return found;
}

void OrderedFront::Axis::measure_gaps_around(size_t position) {
  const size_t end = std::min(position + 2, values.size());
  for (size_t i = position > 0 ? position - 1 : 0; i < end; ++i) {
    const bool is_end = i == 0 || i + 1 == values.size();
    gaps[members[i]] = is_end ? kInfinity : values[i + 1] / 2 - values[i - 1] / 2;
  }
}

bool OrderedFront::is_no_worse(const double* a, const double* b) const {
  // Counting instead of leaving early avoids a branch that cannot be predicted.
  size_t worse = 0;
  for (size_t m = 0; m < axes_.size(); ++m) worse += a[m] > b[m] ? 1 : 0;
  return worse == 0;
}

bool OrderedFront::covers(const double* point) const {
  if (axes_.size() == 2) {  // Along a curve, the predecessor alone decides.
    const size_t count = axes_[0].count_up_to(point[0]);
    return count > 0 && axes_[1].values[size() - count] <= point[1];
  }
  // The objective in which the point ranks best leaves the fewest members to look at.
  std::pair fewest(kNone, kNone);
  for (size_t m = 0; m < axes_.size(); ++m) {
    fewest = std::min(fewest, std::pair(axes_[m].count_up_to(point[m]), m));
  }
  for (size_t i = fewest.first; i-- > 0;) {
    if (is_no_worse(points_[axes_[fewest.second].members[i]], point)) return true;
  }
  return false;
}

Indices OrderedFront::covered_by(const double* point) const {
  std::pair<size_t, size_t> latest(0, 0);
  for (size_t m = 0; m < axes_.size(); ++m) {
    latest = std::max(latest, std::pair(axes_[m].count_below(point[m]), m));
  }
  Indices covered;
  for (size_t i = latest.first; i < size(); ++i) {
    const size_t member = axes_[latest.second].members[i];
    if (is_no_worse(point, points_[member])) {
      covered.push_back(member);
    } else if (axes_.size() == 2) {
      break;  // Along a curve, they form one run.
    }
  }
  std::sort(covered.rbegin(), covered.rend());
  return covered;
}

void OrderedFront::add(const double* point) {
  const auto member = static_cast<std::uint32_t>(size());
  std::copy_n(point, axes_.size(), points_.add_row());
  births_.push_back(next_birth_++);
  for (size_t m = 0; m < axes_.size(); ++m) {
    Axis& axis = axes_[m];
    const size_t position = axis.count_up_to(point[m]);
    axis.values.insert(at(axis.values, position), point[m]);
    axis.members.insert(at(axis.members, position), member);
    axis.gaps.emplace_back();
    axis.measure_gaps_around(position);
  }
}

void OrderedFront::remove(size_t member) {
  const size_t last = size() - 1;
  for (size_t m = 0; m < axes_.size(); ++m) {
    Axis& axis = axes_[m];
    const size_t position = axis.position(member, points_[member][m]);
    if (member != last) {
      axis.members[axis.position(last, points_[last][m])] = static_cast<std::uint32_t>(member);
    }
    axis.values.erase(at(axis.values, position));
    axis.members.erase(at(axis.members, position));
    remove_by_swap(axis.gaps, member);
    axis.measure_gaps_around(position);
  }
  points_.remove_row_by_swap(member);
  remove_by_swap(births_, member);
}

size_t OrderedFront::most_crowded() {
  crowding_.assign(size(), 0.0);
  for (const Axis& axis : axes_) {
    const double weight = 1.0 / (axis.values.back() / 2 - axis.values.front() / 2);
    if (weight == kInfinity) continue;
    for (size_t i = 0; i < crowding_.size(); ++i) crowding_[i] += axis.gaps[i] * weight;
  }
  size_t found = 0;
  double min_crowding = crowding_[0];
  for (size_t i = 1; i < crowding_.size(); ++i) {
    if (crowding_[i] <= min_crowding &&
        (crowding_[i] < min_crowding || births_[i] < births_[found])) {
      found = i;
      min_crowding = crowding_[i];
    }
  }
  return found;
}

size_t OrderedFront::newest() const {
  return static_cast<size_t>(std::max_element(births_.begin(), births_.end()) - births_.begin());
}

}  // namespace frontwise
