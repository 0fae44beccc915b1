// The one traversal. A cursor streams through a tile band by band; behind it, faces are solved,
// edges assembled and the state updated, as sweep_plan.hpp draws it.
#pragma once

#include <span>
#include <uct/sweep/energy_correction.hpp>
#include <uct/sweep/predictor.hpp>
#include <uct/sweep/recorder.hpp>

namespace uct::detail {

/// Sweeps tiles of one shape, one after another. One thread owns it.
template <Number T>
class Sweep {
 public:
  using Real = RealOf<T>;

  [[gnu::cold]] Sweep(const RowKernels<T>& kernels, const SweepShape& shape, Stager<T>& stager)
      : kernels_(kernels),
        stager_(stager),
        plan_(kernels, shape),
        lookahead_(shape.bands, 2 * shape.dimensions, plan_.solver_fan),
        tile_{shape.bands, plan_.pitch()},
        recorder_(plan_, tile_) {
    if (plan_.predictor)
      predictor_.emplace(kernels, stager, *plan_.predictor, tile_, plan_.lags.prediction());
    for (int axis = 0; axis < shape.dimensions; ++axis) {
      plan_.faces[axis].rows.ahead_of_fan = &lookahead_.rows_for(axis);
      plan_.faces[axis].rows.ahead_of_flux = &lookahead_.rows_for(shape.dimensions + axis);
    }
    // So that later tiles allocate nothing.
    updates_.resize(plan_.updates.size());
  }

  [[nodiscard]] const SweepShape& shape() const { return plan_.shape(); }

  /// Adds to `result`. It surveys only the `completed_cells` of the output, and none if their
  /// energy is incomplete.
  void run(const TileJob<Real>& job, const Box& tile, SweepResult& result) {
    start(job, tile);
    const Grid& grid = input().grid;
    const Index3 end = tile.upper - plan_.lags.last();
    const Box& read = tile_.read;
    const Index end_line =
        grid.dimensions() == 3 ? read.lower.j + tile_.bands.lines_per_plane : end.j;
    const auto after = [&](Index3 at) {
      at.j += tile_.bands.lines;
      return at.j < end_line ? at : Index3{0, read.lower.j, at.k + 1};
    };
    const bool finds_fluxes =
        job.pass != Pass::predictor || job.update.output != nullptr || job.fluxes != nullptr;

    for (Index3 cursor = read.lower; cursor.k < end.k; cursor = after(cursor)) {
      lookahead_.move_to(after(cursor));
      if (job.saves_start) save_start(cursor);
      result.input_is_admissible &= read_cells(cursor);
      if (predictor_) result.input_is_admissible &= predictor_->advance(cursor);
      for (int axis = 0; finds_fluxes && axis < grid.dimensions(); ++axis)
        find_fluxes(axis, cursor);
      for (int axis = 0; finds_fluxes && axis < 3; ++axis) {
        if (grid.has_edges(axis)) find_emfs(axis, cursor);
        if (grid.has_hoop_stress(axis)) find_hoop_stress(axis, cursor);
      }
      update(cursor);
      recorder_.record(cursor);
      if (job.on_faulty_output && !corrects_energy()) survey_output(cursor, result.output);
      plan_.advance();
    }
  }

 private:
  struct UpdatedPart {
    ComponentUpdate<T> update;
    Box box;
  };

  [[nodiscard]] const TileJob<Real>& job() const { return *tile_.job; }
  [[nodiscard]] const StateView<Real>& input() const { return tile_.input(); }
  [[nodiscard]] BandPart part(Index3 start, const Box& box) const { return tile_.part(start, box); }
  [[nodiscard]] RowShape columns(const BandPart& lines) const { return tile_.columns(lines); }
  [[nodiscard]] bool corrects_energy() const {
    return shape().treatment.corrects_energy && job().can_correct_energy();
  }

  void start(const TileJob<Real>& job, const Box& tile) {
    const Grid& grid = job.update.input->grid;
    tile_.job = &job;
    tile_.cells = tile;
    tile_.read = tile.grown(kernels_.ghosts() * grid.active());
    if (input().walls.any()) tile_.plain_input = input();
    completed_ = completed_cells(tile, grid);
    unshared_ = unshared_part(tile, grid, kernels_.ghosts());
    for (int axis = 0; axis < 3; ++axis)
      ranges_[axis] = ranges_of(tile, grid, axis, kernels_.stencils().halo());
    if (predictor_) predictor_->start();

    lookahead_.clear();
    follow(job.reconstructed(), {});
    if (job.pass == Pass::corrector) follow(input(), plan_.lags.prediction());
    if (job.saves_start) follow(*job.update.output, {});
    if (job.saves_start && job.update.start != &job.reconstructed()) follow(*job.update.start, {});
    for (const Physics<Real>* term : job.physics) follow_edges(term->needs.prefetched);
    start_updates();
    recorder_.start(lookahead_);
  }

  /// A cell's upper faces are read with it.
  void follow(const StateView<Real>& state, Index3 lag) {
    state.for_each_component([&](int n) {
      const Index3 stagger = state.stagger(n);
      lookahead_.follow(state[n], tile_.read.extended(stagger), lag + stagger - Index3{stagger.i});
    });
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
    Update<Real> update = job().update;
    if (update.output == nullptr) return;
    if (job().saves_start) update.start = update.output;  // the same values, and one stream fewer
    const Grid& grid = input().grid;
    for (Loss<Real>& loss : plan_.centred_fields) loss.set_scales(grid, update.dt);
    for (auto& [n, lag, loss] : plan_.updates) {
      loss.set_scales(grid, update.dt);
      const Box box = tile_.cells.owned(input().stagger(n), grid.cells());
      updates_.push_back({{update, n, loss.terms}, box});
      lookahead_.follow((*update.output)[n], box, lag);
      if (grid.dimensions() == 3 && update.start != update.output)
        lookahead_.follow((*update.start)[n], box, lag);  // read planes ago
      if (update.backup != nullptr) lookahead_.follow((*update.backup)[n], box, lag);
      if (update.base != update.input && update.base != update.output && !update.is_euler())
        lookahead_.follow((*update.base)[n], box, lag);
    }
  }

  /// Moves the band from the output to the start, where the rest of the sweep reads it.
  void save_start(Index3 cursor) {
    const Update<Real>& update = job().update;
    input().for_each_component([&](int n) {
      const Index3 stagger = input().stagger(n);
      const Box box = unshared_.owned(stagger, input().grid.cell_box(kernels_.ghosts()).upper);
      const auto save = [&](const BandPart& lines) {
        if (!lines.empty() && lines.patch.extents().i > 0)
          write_patch<T>(stager_.read((*update.output)[n], lines.patch), (*update.start)[n],
                         lines.patch);
      };
      // The cells of the band need their upper faces too, so those run a step ahead.
      const Index3 ahead = stagger - Index3{stagger.i};
      if (ahead.j > 0 && cursor.j == tile_.read.lower.j)
        save(part(cursor, box.slab(1, box.lower.j, std::min(box.upper.j, cursor.j + 1))));
      if (ahead.k > 0 && cursor.k == tile_.read.lower.k) save(part(cursor, box));
      save(part(cursor + ahead, box));
    });
  }

  bool read_cells(Index3 cursor) {
    const BandPart lines = part(cursor, tile_.read);
    return lines.empty() || CellReader<T>(kernels_.gas, stager_)
                                .read(job().reconstructed(), lines.patch,
                                      tile_.patch_of(plan_.cells, lines), plan_.pitch());
  }

  void reconstruct(int axis, const StencilRows<Real>& stencil, std::span<const Transfer> transfers,
                   const BandPart& lines) const {
    if (input().grid.is_even(axis)) [[likely]] {
      kernels_.reconstructor.run(stencil, transfers, columns(lines));
    } else {
      kernels_.reconstructor.run_uneven(stencil, transfers, tile_.uneven_lines(axis, lines));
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
                                  {&scalar, 1}, tile_.uneven_lines(axis, lines));
      }
      bound_scalar_row<T>(stencil, radius, n, linear && even, columns(lines));
    }
  }

  /// Returns the faces whose fluxes it has found.
  BandPart solve_faces(int axis, Index3 here) {
    const auto& faces = plan_.faces[axis];
    const TileRanges& range = ranges_[axis];
    const Box& tile = tile_.cells;
    // No edge needs a face that lies beside the tile in both y and z.
    const bool beside_z = axis != 2 && (here.k < tile.lower.k || here.k >= tile.upper.k);
    const auto needed = [&](const Box& halo) {
      return part(here, axis == 0 && beside_z ? halo.slab(1, tile.lower.j, tile.upper.j) : halo);
    };
    const BandPart inside = part(here, range.faces);

    const BandPart reconstructed = needed(range.halo_cells);
    if (reconstructed.empty()) return inside;
    if (!predictor_) {
      reconstruct(axis, faces.stencil, faces.transfers, reconstructed);
      if (shape().scalars > 0) bound_scalars(axis, faces.stencil, reconstructed);
    }

    const BandPart with_halo = needed(range.halo_faces);
    if (with_halo.empty()) return inside;
    if (predictor_) predictor_->close_mirrors(faces.rows, with_halo);
    const RowShape recorded = columns(with_halo);
    const SolverKernels<Real>& solver = kernels_.solver;
    const EmfKernels<Real>& emf = kernels_.emf;
    const RowShape solved = emf.needs_flux ? recorded : columns(inside);
    // A shared fan is the solver's on the halo too: another kernel could round it otherwise.
    const bool shares_fan = kernels_.emf_shares_fan();
    const RowShape fanned = shares_fan ? recorded : solved;
    if (!fanned.empty()) solver.fan.run(faces.rows, fanned, plan_.solver_fan);
    const bool own_flux = kernels_.emf_has_own_flux();
    const auto& flux = own_flux ? solver.flux_without_neighbours : solver.flux;
    if (!solved.empty()) flux(faces.rows, plan_.solver_fan, solved, faces.flux);
    if (shape().dimensions > 1) {
      if (!shares_fan && emf.fan.rows > 0) emf.fan.run(faces.rows, recorded, plan_.emf_fan);
      emf.record(faces.rows, shares_fan ? plan_.solver_fan : plan_.emf_fan, faces.flux, recorded,
                 faces.records);
    }
    if (own_flux && !inside.empty())
      solver.flux(faces.rows, plan_.solver_fan, columns(inside), faces.flux);
    return inside;
  }

  /// In a predictor pass, only the terms have fluxes.
  BandPart cleared(Real* record, int rows, const BandPart& lines) const {
    clear_rows(record, rows, columns(lines));
    return lines;
  }
  [[nodiscard]] bool has_scheme() const { return job().pass != Pass::predictor; }

  void find_fluxes(int axis, Index3 cursor) {
    const auto& faces = plan_.faces[axis];
    const Index3 here = cursor + plan_.lags.faces(axis);
    const BandPart inside = has_scheme() ? solve_faces(axis, here)
                                         : cleared(faces.flux, face_row::scalar(shape().scalars),
                                                   part(here, ranges_[axis].faces));
    if (inside.empty()) return;
    if (job().physics.empty() && job().fallback == nullptr && shape().scalars == 0) return;
    const auto fluxes_of = [&](const StateView<Real>& state) {
      return FaceFluxes<Real>{state, job().block, axis, tile_.view_of(faces.flux, inside),
                              plan_.pitch()};
    };
    const auto carry_scalars = [&] {
      if (shape().scalars > 0 && has_scheme())
        scalar_flux_row<T>(faces.rows, shape().scalars, shape().treatment.mass_fractions,
                           columns(inside), faces.flux);
      if (job().fallback != nullptr) job().fallback->add_fluxes(fluxes_of(*job().fallback_state));
    };
    job().in_order([&](const Physics<Real>& term) { term.add_fluxes(fluxes_of(input())); },
                   carry_scalars);
  }

  void find_hoop_stress(int axis, Index3 cursor) {
    const auto& faces = plan_.faces[axis];
    const BandPart cells = part(cursor + plan_.lags.faces(axis), tile_.cells);
    if (cells.empty()) return;
    if (has_scheme()) {
      hoop_stress_row<T>(faces.rows.centre_right, axis, columns(cells), faces.flux);
    } else {
      cleared(faces.flux, 2, cells);
    }
    for (const Physics<Real>* term : job().physics) {
      if (term->needs.hoop_stress && acts_in(job().pass, *term))
        term->add_fluxes(
            {input(), job().block, axis, tile_.view_of(faces.flux, cells), plan_.pitch()});
    }
  }

  /// Returns the edges whose emfs it has found.
  BandPart assemble_edges(int axis, Index3 here) {
    const auto& edges = plan_.edges[axis];
    const BandPart reconstructed = part(here, ranges_[axis].edge_faces);
    for (int side = 0; !reconstructed.empty() && kernels_.emf.reconstructs && side < 2; ++side) {
      const int along = next_axis(axis, 2 - side);
      const StencilRows<Real>& stencil = edges.stencils[side];
      reconstruct(along, stencil, plan_.carried_transfers, reconstructed);
      if (plan_.takes_old_slopes())
        kernels_.reconstructor.edge_field(
            edges.old_fields[side],
            stencil.records[1] + (kernels_.emf.carried_rows - 1) * plan_.pitch(),
            tile_.lines_of(reconstructed, along));
    }
    const BandPart inside = part(here, ranges_[axis].edges);
    if (!inside.empty()) kernels_.emf.edge(edges.rows, columns(inside), edges.emf);
    return inside;
  }

  void find_emfs(int axis, Index3 cursor) {
    Real* const row = plan_.edges[axis].emf;
    const Index3 here = cursor + plan_.lags.edges(axis);
    const BandPart edges = has_scheme() ? assemble_edges(axis, here)
                                        : cleared(row, 1, part(here, ranges_[axis].edges));
    if (edges.empty()) return;
    const View<Real> emfs = tile_.view_of(row, edges);
    job().in_order(
        [&](const Physics<Real>& term) { term.add_emfs({input(), job().block, axis, emfs}); },
        [&] {
          if (job().fallback != nullptr)
            job().fallback->add_emfs({*job().fallback_state, job().block, axis, emfs});
        });
    for (const FluxView<Real>& pole : job().axial_emfs)
      copy_slab(pole.edge[axis], emfs, edges.patch.within(pole.edge[axis].box()));
    tile_.ground_walls(axis, emfs);
  }

  void update(Index3 cursor) {
    for (std::size_t n = 0; n < updates_.size(); ++n) {
      const auto& planned = plan_.updates[n];
      const BandPart lines = part(cursor + planned.lag, updates_[n].box);
      if (!lines.empty())
        updates_[n].update.run(lines.patch, planned.loss, tile_.first_column(lines), stager_);
    }
    if (!corrects_energy() || updates_.size() == 0) return;
    const BandPart cells = part(cursor + plan_.lags.cell_update(), tile_.cells);
    for (int axis = 0; !cells.empty() && axis < shape().dimensions; ++axis) {
      remove_centred_energy(job().update, axis, cells.patch, plan_.centred_fields[axis],
                            tile_.first_column(cells), stager_);
    }
  }

  void survey_output(Index3 cursor, Survey& so_far) {
    const BandPart lines = part(cursor + plan_.lags.last(), completed_);
    if (lines.empty()) return;
    CellReader<T>(kernels_.gas, stager_)
        .survey(so_far, *job().update.output, lines.patch, job().on_faulty_output);
  }

  const RowKernels<T>& kernels_;
  Stager<T>& stager_;
  SweepPlan<T> plan_;
  Lookahead lookahead_;
  TileInBands<T> tile_;
  Recorder<T> recorder_;
  std::optional<Predictor<T>> predictor_;

  Box completed_, unshared_;
  std::array<TileRanges, 3> ranges_;
  List<UpdatedPart> updates_;  // one for each job of the plan, or none
};

}  // namespace uct::detail
