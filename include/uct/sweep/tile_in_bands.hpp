#pragma once

#include <uct/stencil/walls.hpp>
#include <uct/sweep/cell_reader.hpp>
#include <uct/sweep/tiling.hpp>

namespace uct::detail {

/// The tile that a sweep has at hand, and where its boxes lie in the bands.
template <Number T>
struct TileInBands {
  using Real = RealOf<T>;

  Bands bands;
  Index pitch = 0;
  const TileJob<Real>* job = nullptr;
  Box cells{}, read{};             // without and with its ghosts
  PlainState<Real> plain_input{};  // if it has walls

  [[nodiscard]] const StateView<Real>& input() const { return *job->update.input; }
  [[nodiscard]] const Grid& grid() const { return input().grid; }

  [[nodiscard]] BandPart part(Index3 start, const Box& box) const { return {bands, start, box}; }
  [[nodiscard]] RowShape columns(const BandPart& lines) const {
    return lines.columns<T>(bands, pitch);
  }
  /// Where a patch starts in its band. Lines start with the ghosts of the tile.
  [[nodiscard]] Index first_column(const BandPart& lines) const {
    return lines.first_line * bands.line_length + (lines.patch.lower.i - read.lower.i);
  }
  template <class Value>
  [[nodiscard]] Patch<Value> patch_of(Value* band, const BandPart& lines) const {
    return {band + first_column(lines), bands.line_length};
  }
  [[nodiscard]] View<Real> view_of(const Real* band, const BandPart& lines) const {
    return {const_cast<Real*>(band) + first_column(lines), {1, bands.line_length, 0}, lines.patch};
  }
  [[nodiscard]] UnevenLines<Real> uneven_lines(int axis, const BandPart& lines) const {
    const Index3 first{read.lower.i, lines.patch.lower.j, lines.patch.lower.k};
    return {&grid().template metric<Real>(),
            axis,
            first,
            lines.first_line * bands.line_length,
            bands.line_length,
            lines.patch.extents().j,
            pitch};
  }
  [[nodiscard]] BandLines<Real> lines_of(const BandPart& lines, int axis = 0) const {
    return {columns(lines), uneven_lines(axis, lines)};
  }

  void ground_walls(int axis, const View<Real>& emfs) const {
    if (input().walls.any())
      detail::ground_walls(OnThisThread{}, plain_input, axis, emfs, emfs.box());
  }
};

}  // namespace uct::detail
