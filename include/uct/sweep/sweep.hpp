// The one traversal. A cursor streams through a tile band by band; behind it, faces are solved,
// edges assembled and the state updated, as sweep_plan.hpp draws it.
#pragma once

#include <span>
#include <uct/stencil/walls.hpp>
#include <uct/sweep/cell_reader.hpp>
#include <uct/sweep/energy_correction.hpp>
#include <uct/sweep/sweep_plan.hpp>
#include <uct/sweep/tiling.hpp>

namespace uct::detail {

/// Sweeps tiles of one shape, one after another. One thread owns it.
template <Number T>
class Sweep {
 public:
  using Real = RealOf<T>;

  [[gnu::cold]] Sweep(const RowKernels<T>& kernels, const SweepShape& shape, Stager<T>& stager)
      : kernels_(kernels),
        stager_(stager),
        bands_(shape.bands),
        plan_(kernels, shape),
        lookahead_(bands_, 2 * shape.dimensions, plan_.solver_fan) {
    for (int axis = 0; axis < shape.dimensions; ++axis) {
      plan_.faces[axis].rows.ahead_of_fan = &lookahead_.rows_for(axis);
      plan_.faces[axis].rows.ahead_of_flux = &lookahead_.rows_for(shape.dimensions + axis);
    }
    // So that later tiles allocate nothing.
    updates_.resize(plan_.updates.size());
    recordings_.resize(8 * plan_.updates.size());
  }

  [[nodiscard]] const SweepShape& shape() const { return plan_.shape(); }

  /// Adds to `result`. It surveys only the `completed_cells` of the output, and none if their
  /// energy is incomplete.
  void run(const TileJob<Real>& job, const Box& tile, SweepResult& result) {
    start(job, tile);
    const Grid& grid = input().grid;
    const Index3 end = tile.upper - plan_.lags.last();
    const Index end_line = grid.dimensions() == 3 ? read_.lower.j + bands_.lines_per_plane : end.j;
    const auto after = [&](Index3 at) {
      at.j += bands_.lines;
      return at.j < end_line ? at : Index3{0, read_.lower.j, at.k + 1};
    };

    for (Index3 cursor = read_.lower; cursor.k < end.k; cursor = after(cursor)) {
      lookahead_.move_to(after(cursor));
      result.input_is_admissible &= read_cells(cursor);
      for (int axis = 0; axis < grid.dimensions(); ++axis) solve_faces(axis, cursor);
      for (int axis = 0; axis < 3; ++axis) {
        if (grid.has_edges(axis)) assemble_edges(axis, cursor);
        if (grid.has_hoop_stress(axis)) find_hoop_stress(axis, cursor);
      }
      update(cursor);
      record(cursor);
      if (job.on_faulty_output && !shape().treatment.corrects_energy)
        survey_output(cursor, result.output);
      plan_.advance();
    }
  }

 private:
  struct UpdatedPart {
    ComponentUpdate<T> update;
    Box box;
  };
  /// Part of the caller's view of fluxes or emfs, and the ring that fills it.
  struct Recording {
    SignedView<Real> target;
    Box box;
    Index3 lag;
    Real* const* record;
    int row;
  };

  [[nodiscard]] const StateView<Real>& input() const { return *job_->update.input; }
  [[nodiscard]] BandPart part(Index3 start, const Box& box) const { return {bands_, start, box}; }
  [[nodiscard]] RowShape columns(const BandPart& lines) const {
    return lines.columns<T>(bands_, plan_.pitch());
  }
  /// Where a patch starts in its band. Lines start with the ghosts of the tile.
  [[nodiscard]] Index first_column(const BandPart& lines) const {
    return lines.first_line * bands_.line_length + (lines.patch.lower.i - read_.lower.i);
  }
  [[nodiscard]] View<Real> view_of(Real* band, const BandPart& lines) const {
    return {band + first_column(lines), {1, bands_.line_length, 0}, lines.patch};
  }

  void start(const TileJob<Real>& job, const Box& tile) {
    job_ = &job;
    tile_ = tile;
    const Grid& grid = input().grid;
    completed_ = completed_cells(tile, grid);
    read_ = tile.grown(kernels_.ghosts() * grid.active());
    for (int axis = 0; axis < 3; ++axis)
      ranges_[axis] = ranges_of(tile, grid, axis, kernels_.stencils().halo());
    lookahead_.clear();
    input().for_each_component([&](int n) {
      const Index3 stagger = input().stagger(n);
      lookahead_.follow(input()[n], read_.extended(stagger), stagger - Index3{stagger.i});
    });
    for (const Physics<Real>* term : job.physics) follow_edges(term->needs.prefetched);
    if (input().walls.any()) plain_input_ = input();
    start_updates();
    recordings_.resize(0);
    for (const FluxView<Real>* target : job.recorded) start_recording(*target);
    if (job.fluxes != nullptr) start_recording(*job.fluxes);
  }

  /// In 3D, edges along z are first read by the x-faces below them, and the others by the z-faces.
  void follow_edges(std::span<const View<Real>> arrays) {
    const Grid& grid = input().grid;
    for (int axis = 0; axis < std::ssize(arrays); ++axis) {
      const Index3 lag = axis == 2 ? plan_.lags.faces(0) + grid.stagger(1) : plan_.lags.faces(2);
      lookahead_.follow(arrays[axis], ranges_[axis].edges, lag);
    }
  }

  void start_updates() {
    updates_.resize(0);
    const Update<Real>& update = job_->update;
    if (update.output == nullptr) return;
    const Grid& grid = input().grid;
    for (Loss<Real>& loss : plan_.centred_fields) loss.set_scales(grid, update.dt);
    for (auto& [n, lag, loss] : plan_.updates) {
      loss.set_scales(grid, update.dt);
      const Box box = tile_.owned(input().stagger(n), grid.cells());
      updates_.push_back({{update, n, loss.terms}, box});
      lookahead_.follow((*update.output)[n], box, lag);
      if (grid.dimensions() == 3)
        lookahead_.follow((*update.start)[n], box, lag);  // read planes ago
      if (update.backup != nullptr) lookahead_.follow((*update.backup)[n], box, lag);
      if (update.base != update.input && update.base != update.output)
        lookahead_.follow((*update.base)[n], box, lag);
    }
  }

  /// Records the part of `target` that the tile owns.
  void start_recording(const FluxView<Real>& target) {
    const Grid& grid = input().grid;
    const auto add = [&](const SignedView<Real>& into, Index3 stagger, Index3 lag,
                         Real* const& record, int row) {
      if (into.view.empty()) return;
      const Box box = tile_.owned(stagger, grid.cells()).within(into.view.box());
      if (box.empty()) return;
      recordings_.push_back({into, box, lag, &record, row});
      lookahead_.follow(into.view, box, lag);
    };
    for (int axis = 0; axis < 3; ++axis) {
      for (int n = 0; axis < grid.dimensions() && n < target.face[axis].component_count(); ++n) {
        if (n == component::field(axis)) continue;
        const auto [lower, upper] = emf_on_faces(target, grid, axis, n);
        for (const SignedView<Real>& into : {{target.face[axis][n]}, lower, upper})
          add(into, unit(axis), plan_.lags.faces(axis), plan_.faces[axis].flux,
              face_row::of(n, axis));
      }
      if (grid.has_hoop_stress(axis))
        add({target.face[axis].momentum[axis]}, {}, plan_.lags.faces(axis), plan_.faces[axis].flux,
            face_row::of(component::momentum(axis), axis));
      if (!grid.has_edges(axis)) continue;
      add({target.edge[axis]}, grid.active() - grid.stagger(axis), plan_.lags.edges(axis),
          plan_.edges[axis].emf, 0);
    }
  }

  bool read_cells(Index3 cursor) {
    const BandPart lines = part(cursor, read_);
    return lines.empty() ||
           CellReader<T>(kernels_.gas, stager_)
               .read(input(), lines.patch, {plan_.cells + first_column(lines), bands_.line_length},
                     plan_.pitch());
  }

  [[nodiscard]] UnevenLines<Real> uneven_lines(int axis, const BandPart& lines) const {
    const Index3 first{read_.lower.i, lines.patch.lower.j, lines.patch.lower.k};
    return {&input().grid.template metric<Real>(),
            axis,
            first,
            lines.first_line * bands_.line_length,
            bands_.line_length,
            lines.patch.extents().j,
            plan_.pitch()};
  }

  void reconstruct(int axis, const StencilRows<Real>& stencil, std::span<const Transfer> transfers,
                   const BandPart& lines) const {
    if (input().grid.is_even(axis)) [[likely]] {
      kernels_.reconstructor.run(stencil, transfers, columns(lines));
    } else {
      kernels_.reconstructor.run_uneven(stencil, transfers, uneven_lines(axis, lines));
    }
  }

  void bound_scalars(int axis, const StencilRows<Real>& stencil, const BandPart& lines) const {
    const int radius = kernels_.reconstructor.radius;
    const bool linear = shape().treatment.linear_scalars;
    const bool even = input().grid.is_even(axis);
    for (int n = 0; radius > 0 && n < shape().scalars; ++n) {
      if (linear && !even) {
        const auto* near = &stencil.records[radius];
        const Transfer scalar{cell_row::scalar(n), face_row::scalar(n)};
        reconstruct_uneven_row<T>(Linear<>{},
                                  {{near[-1], near[0], near[1]}, stencil.minus, stencil.plus},
                                  {&scalar, 1}, uneven_lines(axis, lines));
      }
      bound_scalar_row<T>(stencil, radius, n, linear && even, columns(lines));
    }
  }

  void solve_faces(int axis, Index3 cursor) {
    const auto& job = plan_.faces[axis];
    const TileRanges& range = ranges_[axis];
    const Index3 here = cursor + plan_.lags.faces(axis);
    // No edge needs a face that lies beside the tile in both y and z.
    const Box& cells = range.halo_cells;
    const bool beside_z = axis != 2 && (here.k < tile_.lower.k || here.k >= tile_.upper.k);
    const auto needed = [&](const Box& halo) {
      return part(here, axis == 0 && beside_z ? halo.slab(1, tile_.lower.j, tile_.upper.j) : halo);
    };

    const BandPart reconstructed = needed(cells);
    if (reconstructed.empty()) return;
    reconstruct(axis, job.stencil, job.transfers, reconstructed);
    if (shape().scalars > 0) bound_scalars(axis, job.stencil, reconstructed);

    const RowShape recorded = columns(needed(range.halo_faces));
    if (recorded.empty()) return;
    const SolverKernels<Real>& solver = kernels_.solver;
    const EmfKernels<Real>& emf = kernels_.emf;
    const BandPart inside = part(here, range.faces);
    const RowShape solved = emf.needs_flux ? recorded : columns(inside);
    // A shared fan is the solver's on the halo too: another kernel could round it otherwise.
    const bool shares_fan = kernels_.emf_shares_fan();
    const RowShape fanned = shares_fan ? recorded : solved;
    if (!fanned.empty()) solver.fan.run(job.rows, fanned, plan_.solver_fan);
    const bool own_flux = kernels_.emf_has_own_flux();
    const auto& flux = own_flux ? solver.flux_without_neighbours : solver.flux;
    if (!solved.empty()) flux(job.rows, plan_.solver_fan, solved, job.flux);
    if (shape().dimensions > 1) {
      if (!shares_fan && emf.fan.rows > 0) emf.fan.run(job.rows, recorded, plan_.emf_fan);
      emf.record(job.rows, shares_fan ? plan_.solver_fan : plan_.emf_fan, job.flux, recorded,
                 job.records);
    }

    if (inside.empty()) return;
    if (own_flux) solver.flux(job.rows, plan_.solver_fan, columns(inside), job.flux);
    if (job_->physics.empty() && job_->fallback == nullptr && shape().scalars == 0) return;
    const FaceFluxes<Real> fluxes{input(), job_->block, axis, view_of(job.flux, inside),
                                  plan_.pitch()};
    const auto carry_scalars = [&] {
      if (shape().scalars > 0)
        scalar_flux_row<T>(job.rows, shape().scalars, shape().treatment.mass_fractions,
                           columns(inside), job.flux);
      if (job_->fallback != nullptr) job_->fallback->add_fluxes(fluxes);
    };
    job_->in_order([&](const Physics<Real>& term) { term.add_fluxes(fluxes); }, carry_scalars);
  }

  void find_hoop_stress(int axis, Index3 cursor) {
    const auto& job = plan_.faces[axis];
    const BandPart cells = part(cursor + plan_.lags.faces(axis), tile_);
    if (cells.empty()) return;
    hoop_stress_row<T>(job.rows.cell_right, axis, columns(cells), job.flux);
    for (const Physics<Real>* term : job_->physics) {
      if (term->needs.hoop_stress)
        term->add_fluxes({input(), job_->block, axis, view_of(job.flux, cells), plan_.pitch()});
    }
  }

  void assemble_edges(int axis, Index3 cursor) {
    const auto& job = plan_.edges[axis];
    const Index3 here = cursor + plan_.lags.edges(axis);
    const BandPart reconstructed = part(here, ranges_[axis].edge_faces);
    if (reconstructed.empty()) return;
    for (int side = 0; kernels_.emf.reconstructs && side < 2; ++side)
      reconstruct(next_axis(axis, 2 - side), job.stencils[side], plan_.carried_transfers,
                  reconstructed);

    const BandPart edges = part(here, ranges_[axis].edges);
    if (edges.empty()) return;
    kernels_.emf.edge(job.rows, columns(edges), job.emf);
    const EdgeEmfs<Real> along{input(), job_->block, axis, view_of(job.emf, edges)};
    job_->in_order([&](const Physics<Real>& term) { term.add_emfs(along); },
                   [&] {
                     if (job_->fallback != nullptr) job_->fallback->add_emfs(along);
                   });
    for (const FluxView<Real>& pole : job_->axial_emfs)
      copy_slab(pole.edge[axis], along.emfs, edges.patch.within(pole.edge[axis].box()));
    if (input().walls.any())
      ground_walls(OnThisThread{}, plain_input_, axis, along.emfs, edges.patch);
  }

  void update(Index3 cursor) {
    for (std::size_t n = 0; n < updates_.size(); ++n) {
      const auto& job = plan_.updates[n];
      const BandPart lines = part(cursor + job.lag, updates_[n].box);
      if (!lines.empty())
        updates_[n].update.run(lines.patch, job.loss, first_column(lines), stager_);
    }
    if (!shape().treatment.corrects_energy || updates_.size() == 0) return;
    const BandPart cells = part(cursor + plan_.lags.cell_update(), tile_);
    for (int axis = 0; !cells.empty() && axis < shape().dimensions; ++axis) {
      remove_centred_energy(job_->update, axis, cells.patch, plan_.centred_fields[axis],
                            first_column(cells), stager_);
    }
  }

  void survey_output(Index3 cursor, Survey& so_far) {
    const BandPart lines = part(cursor + plan_.lags.last(), completed_);
    if (lines.empty()) return;
    CellReader<T>(kernels_.gas, stager_)
        .survey(so_far, *job_->update.output, lines.patch, job_->on_faulty_output);
  }

  void record(Index3 cursor) const {
    for (const Recording& each : recordings_) {
      const BandPart lines = part(cursor + each.lag, each.box);
      if (lines.empty()) continue;
      write_patch<T>(
          {*each.record + each.row * plan_.pitch() + first_column(lines), bands_.line_length},
          each.target.view, lines.patch);
      if (each.target.sign < 0)
        for_each_index(lines.patch, [&](Index3 at) { each.target.view(at) *= -1; });
    }
  }

  const RowKernels<T>& kernels_;
  Stager<T>& stager_;
  const Bands bands_;
  SweepPlan<T> plan_;
  Lookahead lookahead_;

  const TileJob<Real>* job_ = nullptr;
  PlainState<Real> plain_input_;  // if it has walls
  Box tile_, read_, completed_;
  std::array<TileRanges, 3> ranges_;
  List<UpdatedPart> updates_;  // one for each job of the plan, or none
  List<Recording> recordings_;
};

}  // namespace uct::detail
