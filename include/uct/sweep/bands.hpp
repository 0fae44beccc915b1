// A sweep sees a tile, with its halo of ghosts, as one long row: its lines along x laid end to end,
// plane after plane. It takes a *band* of a few lines at a time, so that kernels get long rows
// from a narrow tile. A neighbour is then a fixed number of columns away:
//
//      y                                         one band of 2 lines
//      ↑  g g . . . . g g   line 3       ┌────────────────┴────────────────┐
//         g g . . . . g g   line 2   ⇒   g g . . . . g g   g g . . . . g g   g g . . .
//         g g . . . . g g   line 1           ↑ ↑               ↑
//         g g . . . . g g   line 0           │ x + 1           y + 1
//                         → x                here
//
// Where a stencil runs over the end of a line, the result belongs to a ghost and is never used.
#pragma once

#include <bit>
#include <limits>
#include <numeric>
#include <uct/stencil/stencils.hpp>
#include <uct/sweep/rows.hpp>

namespace uct::detail {

struct Bands {
  Index line_length = 0;
  Index lines = 1;            // in a band
  Index lines_per_plane = 0;  // whole bands of them; zero unless the tile has three dimensions

  /// For tiles of up to `cells`.
  template <Number T>
  static Bands for_tile(Index3 cells, int dimensions, const Stencils& stencils) {
    const int ghosts = stencils.ghosts();
    const Index length = std::max<Index>(cells.i + 2 * ghosts, width<T>);
    const Index height = dimensions == 1 ? 1 : cells.j + 2 * ghosts;
    // Short lines are joined, at the least cost in padding and in calls for each band. Very long
    // bands push a face's rows out of the first-level cache. Only the widest vectors are fast
    // enough to mind, and the predictor's rows would not fit there anyway.
    const bool stays_in_cache = sizeof(T) >= cache_line && !stencils.predicts;
    const Index longest = (stays_in_cache ? 28 : 72) * cache_line / sizeof(RealOf<T>);
    const Index most_lines = std::clamp<Index>(longest / length, 1, height);
    Bands best;
    Index least_cost = std::numeric_limits<Index>::max();
    for (Index lines = 1; lines <= most_lines; ++lines) {
      const Index padded = round_up(length, width<T> / std::gcd(Index{width<T>}, lines));
      const Index cost = height * padded + divide_up(height, lines) * 2 * width<T>;
      if (cost >= least_cost) continue;
      least_cost = cost;
      best = {padded, lines, dimensions == 3 ? round_up(height, lines) : 0};
    }
    return best;
  }

  /// The columns of a band: a whole number of batches.
  [[nodiscard]] Index length() const { return lines * line_length; }
  /// How many lines apart `offset` puts two cells.
  [[nodiscard]] Index lines_in(Index3 offset) const {
    return offset.j + offset.k * lines_per_plane;
  }

  friend bool operator==(const Bands&, const Bands&) = default;
};

/// The part of a band that lies in some box.
struct BandPart {
  Box patch;
  Index first_line = 0;  // of the patch, within the band

  BandPart(const Bands& bands, Index3 start, const Box& box)
      : patch{{box.lower.i, std::max(start.j, box.lower.j), start.k},
              {box.upper.i, std::min(start.j + bands.lines, box.upper.j), start.k + 1}},
        first_line(patch.lower.j - start.j) {
    if (start.k < box.lower.k || start.k >= box.upper.k) patch.upper.j = patch.lower.j;
  }

  [[nodiscard]] bool empty() const { return patch.upper.j <= patch.lower.j; }

  /// The batches that cover its lines.
  template <Number T>
  [[nodiscard]] RowShape columns(const Bands& bands, Index pitch) const {
    if (empty()) return {};
    constexpr Index whole_batches = -Index{width<T>};
    static_assert(std::has_single_bit(unsigned{width<T>}));
    const Index end = (first_line + patch.extents().j) * bands.line_length;
    return {first_line * bands.line_length & whole_batches, (end + width<T> - 1) & whole_batches,
            pitch};
  }
};

}  // namespace uct::detail
