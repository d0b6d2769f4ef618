// Jobs or candidates as vector lanes. This header, and every one that includes it, is compiled once
// per instruction set, inside the namespace that FRONTWISE_ISA names.
#pragma once

#include <array>
#include <cstdint>
#include <xsimd/xsimd.hpp>

#include "common/matrix.hpp"

namespace frontwise::FRONTWISE_ISA {

using Pack = xsimd::batch<double>;
using Mask = Pack::batch_bool_type;
using Bits = xsimd::batch<std::uint64_t>;

inline Bits bits_of(Pack x) { return xsimd::bitwise_cast<std::uint64_t>(x); }
inline Pack from_bits(Bits bits) { return xsimd::bitwise_cast<double>(bits); }

inline constexpr size_t kWidth = Pack::size;
// Several independent packs per instruction hide its latency and share the cost of decoding it.
// Beyond 32 lanes, the rows of a small model no longer fit into the first-level cache.
inline constexpr size_t kPacks = std::min<size_t>(8, 32 / kWidth);
inline constexpr size_t kLanes = kPacks * kWidth;

inline size_t packs_for(size_t lanes) { return (lanes + kWidth - 1) / kWidth; }

// One quantity, for each lane of a block.
struct alignas(64) Row {
  std::array<double, kLanes> lanes{};

  double& operator[](size_t lane) { return lanes[lane]; }
  double operator[](size_t lane) const { return lanes[lane]; }
  Pack get(size_t pack) const { return Pack::load_aligned(lanes.data() + pack * kWidth); }
  void set(size_t pack, Pack values) { values.store_aligned(lanes.data() + pack * kWidth); }
  void set_where(size_t pack, Mask mask, Pack values) {
    set(pack, xsimd::select(mask, values, get(pack)));
  }
};

using Rows = std::vector<Row>;

// Bit i stands for lane i.
using LaneSet = std::uint64_t;
static_assert(kLanes < 64);

inline LaneSet lane_bit(size_t lane) { return LaneSet{1} << lane; }
inline LaneSet first_lanes(size_t count) { return lane_bit(count) - 1; }
inline size_t highest_lane(LaneSet lanes) {
  return static_cast<size_t>(63 - __builtin_clzll(lanes));
}
inline LaneSet with_lane_moved(LaneSet lanes, size_t from, size_t to) {
  return (lanes & ~lane_bit(to)) | ((lanes & lane_bit(from)) != 0 ? lane_bit(to) : 0);
}
inline LaneSet lanes_of(Mask mask, size_t pack) { return mask.mask() << (pack * kWidth); }
inline Mask mask_of(LaneSet lanes, size_t pack) {
  return Mask::from_mask((lanes >> (pack * kWidth)) & first_lanes(kWidth));
}

// Highest lane first.
template <class Visit>
void for_each_lane(LaneSet lanes, Visit visit) {
  while (lanes != 0) {
    const size_t lane = highest_lane(lanes);
    lanes ^= lane_bit(lane);
    visit(lane);
  }
}

}  // namespace frontwise::FRONTWISE_ISA
