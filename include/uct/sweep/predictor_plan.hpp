// The wiring of Hancock's predictor, between the cells and the face states of sweep_plan.hpp:
//
//   cells ─┬─forecast──────────────→ face states, and the cells at the half step
//          └─→ centred emfs ─curl──→ the field on faces at the half step
//
// Terms add to the changes and to the emfs. A half step that is given overrules both.
#pragma once

#include <uct/sweep/kernel_table.hpp>
#include <uct/sweep/rings.hpp>
#include <uct/sweep/sweep_shape.hpp>
#include <uct/sweep/update.hpp>

namespace uct::detail {

template <Number T>
class PredictorPlan {
 public:
  using Real = RealOf<T>;
  using Ring = typename Rings<T>::Ring;

  struct EdgeJob {
    CornerRows<Real> cells{};
    Real* emf = nullptr;
  };
  /// It runs a step ahead of the cells along its own axis, so that both faces of each are known.
  struct FieldJob {
    Loss<Real> loss;
    const Real* old = nullptr;
    Real* half = nullptr;
    Index3 lag;
  };

  PredictorRows<Real> rows{};
  std::array<EdgeJob, 3> edges;
  std::array<FieldJob, 3> fields;
  /// The half step as it is given, or as it is written out.
  Real* outside = nullptr;

  [[gnu::cold]] PredictorPlan(Rings<T>& rings, Ring cells, const SweepShape& shape, Index3 lag)
      : rings_(rings), is_given_(shape.half_step_is_given) {
    const int numbers = cell_row::scalar(shape.scalars);
    rings.tap(rows.cell, cells, lag);
    for (int axis = 0; axis < shape.dimensions; ++axis) {
      rings.tap(rows.behind[axis], cells, lag - unit(axis));
      rings.tap(rows.ahead[axis], cells, lag + unit(axis));
    }
    rings.add(1, rows.modulus, {});
    half_cells_ = rings.add(numbers, rows.half, lag);
    rings.add(numbers, rows.change, {});
    rings.add(numbers, rows.whole_change, {});
    outside_ = rings.add(numbers, outside, lag);
    wire_fields(cells, shape, lag);
  }
  PredictorPlan(const PredictorPlan&) = delete;
  PredictorPlan& operator=(const PredictorPlan&) = delete;
  ~PredictorPlan() = default;

  [[nodiscard]] Ring half_cells() const { return half_cells_; }

  /// `pointer` will follow the field through the faces of `axis`, at the half step.
  void tap_field(const Real*& pointer, int axis, Index3 lag) const {
    rings_.tap(pointer, is_given_ ? outside_ : half_fields_[axis], lag,
               is_given_ ? cell_row::low_face(axis) : 0);
  }

 private:
  [[gnu::cold]] void wire_fields(Ring cells, const SweepShape& shape, Index3 lag) {
    std::array<Ring, 3> emfs;
    for (int axis = 0; axis < 3; ++axis) {
      if (std::max(next_axis(axis), next_axis(axis, 2)) >= shape.dimensions) continue;
      for (int corner = 0; corner < 4; ++corner) {
        const Index3 back =
            corner / 2 * unit(next_axis(axis)) + corner % 2 * unit(next_axis(axis, 2));
        rings_.tap(edges[axis].cells[corner / 2][corner % 2], cells, Index3{} - back);
      }
      emfs[axis] = rings_.add(1, edges[axis].emf, {});
    }
    for (int axis = 0; axis < shape.dimensions; ++axis) {
      auto& [loss, old, half, here] = fields[axis];
      here = lag + (axis > 0 ? unit(axis) : Index3{});
      loss.terms = Terms::of(component::field(axis), shape.dimensions, shape.geometry);
      for (int t = 0; t < loss.terms.count; ++t) {
        const Term term = loss.terms.each[t];
        loss.low[t].stride = shape.bands.line_length;
        rings_.tap(loss.low[t].first, emfs[term.edge], here);
        rings_.tap(loss.high[t], emfs[term.edge], here + unit(term.along));
      }
      rings_.tap(old, cells, here, cell_row::low_face(axis));
      half_fields_[axis] = rings_.add(1, half, here);
      rings_.tap(rows.low_face[axis], half_fields_[axis], lag);
      rings_.tap(rows.high_face[axis], half_fields_[axis], lag + unit(axis));
    }
  }

  Rings<T>& rings_;
  bool is_given_;
  Ring half_cells_, outside_;
  std::array<Ring, 3> half_fields_;
};

}  // namespace uct::detail
