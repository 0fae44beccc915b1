// Warnings of boundaries and grids that cannot keep gas steady under gravity.
#pragma once

#include <uct/physics/gravity/hydrostatic_ghosts.hpp>
#include <uct/step/warnings.hpp>

namespace uct::detail {

/// For the initial state of whole steps, whose boundaries have been applied.
template <Precision Real>
[[gnu::cold]] void review_open_sides(HydrostaticGhosts<Real>& ghosts, const StateView<Real>& state,
                                     bool has_equilibrium, const AllBlocks& blocks,
                                     Warnings<Real>& warnings) {
  const auto outflow = ghosts.load_on(state, Walls::outflow);
  const auto diode = ghosts.load_on(state, Walls::diode);
  const auto [on_outflow, on_diode, under_diode] = blocks.max(std::array<double, 3>{
      outflow.outwards ? 1.0 : 0.0, diode.outwards ? 1.0 : 0.0, diode.inwards ? 1.0 : 0.0});
  constexpr double slow = 1e-3;
  const std::array machs = blocks.max(outflow.machs);
  if (std::ranges::any_of(machs, [](double mach) { return mach > -huge<double> && mach < -slow; }))
    warnings.tell(state.grid,
                  "a subsonic stream crosses an outflow boundary under gravity, and nothing there "
                  "fixes its pressure, so it will not stay steady: use an inflow boundary");
  if (on_outflow > 0)
    warnings.tell(state.grid,
                  "stratified gas rests on an outflow boundary, which bears its weight but does "
                  "not hold it in place: for a floor, use a reflecting or an inflow boundary");
  if (on_diode > 0)
    warnings.tell(state.grid,
                  "stratified gas rests on a diode boundary, which bears no weight, so the gas "
                  "will drain: for a floor, use a reflecting or an inflow boundary");
  if (under_diode > 0 && has_equilibrium)
    warnings.tell(state.grid,
                  "an equilibrium is unstable beside a diode boundary, which bears no weight: "
                  "use an outflow or a reflecting boundary");
}

/// A steady disc is numerically unstable where a cell is several scale heights long in φ.
template <Precision Real>
[[gnu::cold]] void review_orbits(const PointGas<Real>& gas, const StateView<Real>& state,
                                 const AllBlocks& blocks, Warnings<Real>& warnings) {
  const Grid& grid = state.grid;
  const int phi = azimuth_of(grid.geometry());
  if (!is_angle(grid.geometry(), phi) || grid.domain_cells()[phi] == 1) return;
  double heights = 0;
  for_each_index(grid.cell_box(), [&](Index3 cell) {
    const Primitive<Real> w = gas.primitive(state, cell);
    const Vector3 b{w.bx, w.by, w.bz};
    const double fast = std::sqrt((gas.bulk_modulus(w.rho, w.p) + dot(b, b)) / w.rho);
    heights =
        std::max(heights, std::abs(Vector3{w.vx, w.vy, w.vz}[phi]) / fast * grid.spacing()[phi]);
  });
  heights = blocks.max(std::array{heights})[0];
  if (heights > 3.5)
    warnings.tell(grid, message("cells are up to ", heights,
                                " scale heights long in phi, and above "
                                "about 3.5 a disc is numerically unstable: use more cells in phi"));
}

/// For stages, whose caller has filled the ghosts of `state`.
template <Precision Real>
[[gnu::cold]] void review_weightless_ghosts(HydrostaticGhosts<Real>& ghosts,
                                            const StateView<Real>& state,
                                            Warnings<Real>& warnings) {
  const auto load = ghosts.load_on(state, Walls::outflow);
  if (load.inwards || load.outwards)
    warnings.tell(state.grid,
                  "stratified gas runs away through outflow ghosts that bear no weight: fill "
                  "them with the integrator's fill_ghosts");
}

}  // namespace uct::detail
