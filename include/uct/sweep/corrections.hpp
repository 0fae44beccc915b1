// The jobs that fifth order adds to a sweep. They read no flux, so they need no more lag or halo:
//
//   cells → fluxes in cells ─┬─correct→ fluxes
//                            └─interpolate→ induction fluxes on faces ─correct→ emfs
#pragma once

#include <uct/sweep/correction_kernels.hpp>
#include <uct/sweep/sweep_plan.hpp>
#include <uct/sweep/tile_in_bands.hpp>

namespace uct::detail {

template <Number T, EquationOfState Eos>
class CorrectionsOf final : public Corrections<T> {
 public:
  using Real = RealOf<T>;
  using Ring = typename Rings<T>::Ring;

  [[gnu::cold]] CorrectionsOf(const Eos& eos, const SweepPlan<T>& plan, Rings<T>& rings, Ring cells)
      : eos_(eos), plan_(plan), dimensions_(plan.shape().dimensions) {
    rings.add(1, open_, {});
    for (int normal = 0; normal < dimensions_; ++normal) {
      const Index3 here = plan.lags.faces(normal);
      rings.tap(newest_cells_[normal], cells, here + ahead(normal));
      const Ring fluxes =
          rings.add(face_row::scalar(0), cell_fluxes_[normal], here + ahead(normal));
      tap(rings, faces_[normal].cell_fluxes, fluxes, here, normal);
      if (plan.shape().scalars > 0) tap(rings, faces_[normal].cells, cells, here, normal);
      for (int side = 0; side < 2; ++side) {
        const int along = next_axis(normal, side + 1);
        if (along >= dimensions_) continue;
        const int axis = 3 - normal - along;
        tap(rings, edges_[axis][side], rings.add(1, for_edges_[normal][side], here),
            plan.lags.edges(axis), along);
      }
    }
  }

  void reconstruct_scalars(int axis, RowShape shape) const override {
    for (int n = 0; n < plan_.shape().scalars; ++n)
      smooth_scalar_row<T>(plan_.faces[axis].stencil, n, shape);
  }

  void find_cell_fluxes(const TileInBands<T>& tile, int axis, Index3 here,
                        const Box& halo_faces) const override {
    const BandPart cells =
        tile.part(here + ahead(axis), halo_faces.grown(3 * unit(axis)).within(tile.read));
    if (!cells.empty())
      cell_flux_row<T>(eos_, newest_cells_[axis], axis, tile.columns(cells), cell_fluxes_[axis]);
  }

  void of_faces(const TileInBands<T>& tile, int axis, const BandPart& inside,
                const BandPart& with_halo) override {
    CorrectionRows<Real>& rows = faces_[axis];
    rows.open = find_open_faces(tile, axis, inside);
    const RowShape faces = tile.columns(inside);
    const auto correct = [&](int n, const Real* open) {
      if (!faces.empty())
        correct_flux_row<T>(rows.cell_fluxes, face_row::of(n, axis), open, faces,
                            plan_.faces[axis].flux);
    };
    correct(component::density, rows.open);
    for (int along = 0; along < 3; ++along) correct(component::momentum(along), nullptr);
    if (Eos::has_energy) correct(component::energy, rows.open);
    for (int side = 0; side < 2; ++side) {
      const int along = next_axis(axis, side + 1);
      if (along >= dimensions_) {
        correct(component::field(along), rows.open);
      } else {
        interpolate_induction_row<T>(rows.cell_fluxes, face_row::of(component::field(along), axis),
                                     tile.columns(with_halo), for_edges_[axis][side]);
      }
    }
  }

  void carry_scalars(int axis, RowShape shape) const override {
    corrected_scalar_flux_row<T>(faces_[axis], plan_.faces[axis].rows, plan_.shape().scalars,
                                 plan_.shape().treatment.mass_fractions, shape,
                                 plan_.faces[axis].flux);
  }

  void of_edges(int axis, RowShape shape) const override {
    correct_emf_row<T>(edges_[axis], shape, plan_.edges[axis].emf);
  }

 private:
  /// From a face to the last cell of its stencil. Along x, a line is complete at once.
  static Index3 ahead(int axis) { return axis == 0 ? Index3{} : 2 * unit(axis); }

  static void tap(Rings<T>& rings, SixRows<Real>& rows, Ring ring, Index3 lag, int axis) {
    for (int n = 0; n < 6; ++n) rings.tap(rows[n], ring, lag + (n - 3) * unit(axis));
  }

  /// Null if all of the `faces` are.
  const Real* find_open_faces(const TileInBands<T>& tile, int axis, const BandPart& faces) const {
    const Real* found = nullptr;
    for (const bool high : {false, true}) {
      const Index at = high ? tile.grid().cells()[axis] : 0;
      const Box closed = faces.patch.slab(axis, at, at + 1).within(faces.patch);
      if (!tile.input().walls.reflects(axis, high) || closed.empty()) continue;
      if (std::exchange(found, open_) == nullptr) std::fill_n(open_, tile.bands.length(), 1);
      for_each_index(closed, [open = tile.view_of(open_, faces)](Index3 face) { open(face) = 0; });
    }
    return found;
  }

  Eos eos_;
  const SweepPlan<T>& plan_;
  int dimensions_;
  Real* open_ = nullptr;
  std::array<const Real*, 3> newest_cells_{};
  std::array<Real*, 3> cell_fluxes_{};
  std::array<CorrectionRows<Real>, 3> faces_;
  std::array<std::array<Real*, 2>, 3> for_edges_{};
  std::array<std::array<SixRows<Real>, 2>, 3> edges_{};
};

}  // namespace uct::detail
