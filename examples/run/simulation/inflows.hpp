// An inflow of the driver holds fixed values in its ghosts: those that the initial file gives, or
// else the initial data, extrapolated beyond the boundary.
#pragma once

#include <array>
#include <uct/grid/fields.hpp>

#include "run/settings/request.hpp"

namespace run {

/// The ghosts that the deepest of our reconstructions needs. Any beyond repeat the outermost.
inline constexpr uct::Index inflow_depth = 3;

/// An array that owns its numbers.
struct Patch {
  Patch() = default;
  explicit Patch(const uct::Box& indices)
      : box(indices), values(static_cast<std::size_t>(indices.size())) {}

  [[nodiscard]] uct::View<double> view() { return uct::dense_view(values.data(), box); }

  uct::Box box{};
  Numbers values;
};

/// The low or high boundary of one axis of the domain.
struct Side {
  int axis = 0;
  bool high = false;

  /// Such as x_low.
  [[nodiscard]] std::string name() const { return message("xyz"[axis], high ? "_high" : "_low"); }
  /// That many layers of the domain's cells along the boundary, and of ghosts behind it.
  [[nodiscard]] uct::Box cells(const uct::Grid& domain, uct::Index layers) const;
  [[nodiscard]] uct::Box ghosts(const uct::Grid& domain, uct::Index layers) const;
  /// The initial data of the layers from which ghosts are extrapolated.
  [[nodiscard]] uct::Fields<double> initial_cells(const Setup& setup,
                                                  const uct::Grid& domain) const;
};

inline constexpr std::array primitive_names{"density",    "pressure", "velocity_x", "velocity_y",
                                            "velocity_z", "field_x",  "field_y",    "field_z"};

/// One of the primitive variables in the ghosts of an inflow.
struct InflowArray {
  int number = 0;  // in `primitive_names`
  Index3 stagger{};
  Patch patch{};  // with the indices of the domain

  [[nodiscard]] std::string name() const { return primitive_names[number]; }
  [[nodiscard]] bool is_positive() const { return number < 2; }
};

/// Every rank has the whole of it. It has no normal field, which follows from div B = 0.
struct InflowSide : Side {
  std::vector<InflowArray> arrays;

  /// Fills every ghost, from a block `within` and from any layers of ghosts that the arrays have
  /// already.
  void continue_from(const State& within, const Request& request);
  /// Gives all ghosts the values of one `layer` of cells, as snapshots before version 4 do.
  void repeat(const State& layer, const Request& request);
};

using Inflows = std::vector<InflowSide>;

/// The inflow boundaries, with empty arrays.
Inflows inflows_of(const Request& request);

/// Fills them from the initial data.
void start_inflows(Inflows& inflows, const Request& request);

/// `inflows` must outlive the use of `boundaries`. Blocks that are finer or coarser than the
/// request's domain need values between the centres, for which it `interpolates`.
void connect_inflows(Inflows& inflows, const Request& request, uct::Boundaries& boundaries,
                     bool interpolates = false);

}  // namespace run
