// Row kernels that add a divergence or a curl to the caller's state.
#pragma once

#include <array>
#include <uct/stencil/divergence.hpp>
#include <uct/stencil/point_formulas.hpp>
#include <uct/sweep/lookahead.hpp>
#include <uct/sweep/patches.hpp>

namespace uct::detail {

/// The rows behind some `Terms`: the loss over Δt is Σ scale (high − low), each with its weight.
template <Precision Real>
struct Loss {
  Terms terms;
  std::array<Patch<const Real>, Terms::most> low{};
  std::array<const Real*, Terms::most> high{};  // with the strides of `low`
  std::array<double, Terms::most> scale{};
  const Metric<Real>* metric = nullptr;  // unless the grid is uniform
  std::array<std::array<Weight, 2>, Terms::most> weights{};

  [[gnu::noinline]] void set_scales(const Grid& grid, double dt) {
    metric = grid.is_uniform() ? nullptr : &grid.metric<Real>();
    for (int t = 0; t < terms.count; ++t) {
      scale[t] = terms.each[t].scale(grid, dt);
      if (metric != nullptr) weights[t] = {terms.each[t].weight(false), terms.each[t].weight(true)};
    }
  }
};

/// One row of a `Loss`.
template <Number T, int TermCount>
class LossRow {
 public:
  /// `first` is where the patch starts in the rows of `loss`.
  UCT_KERNEL LossRow(const Loss<RealOf<T>>& loss, Index first, Index j) {
#pragma GCC unroll 3
    for (int t = 0; t < TermCount; ++t) {
      const Index start = first + j * loss.low[t].stride;
      terms_[t] = {loss.low[t].first + start, loss.high[t] + start, T(loss.scale[t])};
    }
  }

  UCT_KERNEL T operator()(Index i) const {
    T lost = TermCount > 0 ? term(0, i) : T(0);
    if constexpr (TermCount > 1) lost = lost + term(1, i);
    if constexpr (TermCount > 2) lost = lost + term(2, i);
    return lost;
  }

  UCT_KERNEL void prefetch(Index i) const {
#pragma GCC unroll 3
    for (int t = 0; t < TermCount; ++t) prefetch_beyond(terms_[t].high + i);
  }

 private:
  struct Difference {
    const RealOf<T>*low, *high;
    T scale;
  };

  UCT_KERNEL T term(int t, Index i) const {
    return terms_[t].scale * (load<T>(terms_[t].high + i) - load<T>(terms_[t].low + i));
  }

  std::array<Difference, 3> terms_;
};

/// The same on any other grid, for a row that starts at `at`.
template <Number T, int TermCount>
class WeightedLossRow {
 public:
  using Real = RealOf<T>;

  UCT_KERNEL WeightedLossRow(const Loss<Real>& loss, Index first, Index j, Index3 at) {
#pragma GCC unroll 5
    for (int t = 0; t < TermCount; ++t) {
      const Index start = first + j * loss.low[t].stride;
      const auto side = [&](const Real* values, Weight weight, double scale) {
        return Side{values + start, loss.metric->row(0, weight[0]) + at.i,
                    loss.metric->across(weight, at, static_cast<Real>(scale))};
      };
      low_[t] = side(loss.low[t].first, loss.weights[t][0],
                     loss.terms.each[t].low_sign() * loss.scale[t]);
      high_[t] = side(loss.high[t], loss.weights[t][1], loss.scale[t]);
    }
  }

  UCT_KERNEL T operator()(Index i) const {
    T lost = high_[0](i) - low_[0](i);
#pragma GCC unroll 4
    for (int t = 1; t < TermCount; ++t) lost = lost + (high_[t](i) - low_[t](i));
    return lost;
  }

  UCT_KERNEL void prefetch(Index /*i*/) const {}

 private:
  struct Side {
    const Real *values, *along;
    Real across;
    UCT_KERNEL T operator()(Index i) const {
      return load<T>(along + i) * T(across) * load<T>(values + i);
    }
  };

  std::array<Side, TermCount> low_, high_;
};

/// `output` may be `base` or `input`.
template <Precision Real>
struct UpdatedRows {
  Patch<const Real> input, base;
  Patch<Real> output, backup;
  Index3 first;
};

/// A forward Euler stage has no `base`, and no `backup`.
template <Number T, int TermCount, bool Weighted = false>
UCT_ROW_KERNEL void update_rows(const UpdatedRows<RealOf<T>>& rows, const Loss<RealOf<T>>& loss,
                                Index first, double weight, PatchShape shape) {
  for (Index j = 0; j < shape.rows; ++j) {
    const auto lost = [&] {
      if constexpr (Weighted) {
        return WeightedLossRow<T, TermCount>(loss, first, j, rows.first + Index3{0, j});
      } else {
        return LossRow<T, TermCount>(loss, first, j);
      }
    }();
    const RealOf<T>* input = rows.input.row(j);
    const RealOf<T>* base = rows.base.row(j);
    RealOf<T>* backup = rows.backup.row(j);
    RealOf<T>* output = rows.output.row(j);
    replace_row<T>(output, shape.length, [&](Index i) {
      prefetch_beyond(output + i);
      prefetch_beyond(input + i);
      lost.prefetch(i);
      const T loss_here = lost(i);
      if (base == nullptr) return load<T>(input + i) - loss_here;
      const T start = load<T>(base + i);
      store(backup + i, start);
      return runge_kutta_sum(start, load<T>(input + i), loss_here, T(weight));
    });
  }
}

template <Precision Real>
using UpdateKernel = void (*)(const UpdatedRows<Real>&, const Loss<Real>&, Index, double,
                              PatchShape);

template <Number T>
UpdateKernel<RealOf<T>> update_kernel(const Grid& grid, const Terms& terms) {
  static constexpr std::array<std::array<UpdateKernel<RealOf<T>>, Terms::most + 1>, 2> kernels{
      {{update_rows<T, 0>, update_rows<T, 1>, update_rows<T, 2>, update_rows<T, 3>},
       {update_rows<T, 0>, update_rows<T, 1, true>, update_rows<T, 2, true>,
        update_rows<T, 3, true>, update_rows<T, 4, true>, update_rows<T, 5, true>}}};
  return kernels[grid.is_uniform() ? 0 : 1][terms.count];
}

/// Updates patches of one component of the caller's state.
template <Number T>
class ComponentUpdate {
 public:
  using Real = RealOf<T>;

  ComponentUpdate() = default;
  ComponentUpdate(const Update<Real>& update, int n, const Terms& terms)
      : input_(&(*update.start)[n]),
        base_(update.is_euler() ? nullptr : &(*update.base)[n]),
        output_(&(*update.output)[n]),
        backup_(update.backup == nullptr ? nullptr : &(*update.backup)[n]),
        weight_(update.weight),
        kernel_(update_kernel<T>(update.input->grid, terms)) {}

  /// `first` is where `patch` starts in the rows of `loss`.
  UCT_ROW_KERNEL void run(const Box& patch, const Loss<Real>& loss, Index first,
                          Stager<T>& stager) const {
    UpdatedRows<Real> rows{
        stager.read(*input_, patch), {}, stager.read(*output_, patch), {}, patch.lower};
    if (base_ != nullptr) {
      rows.base = stager.read(*base_, patch);
      rows.backup = backup_ != nullptr ? stager.read(*backup_, patch) : stager.bin();
    }
    kernel_(rows, loss, first, weight_, shape_of<T>(patch));
    stager.write_back(rows.output, *output_, patch);
    if (backup_ != nullptr) stager.write_back(rows.backup, *backup_, patch);
  }

 private:
  const View<Real>*input_ = nullptr, *base_ = nullptr, *output_ = nullptr, *backup_ = nullptr;
  double weight_ = 1;
  UpdateKernel<Real> kernel_ = nullptr;
};

}  // namespace uct::detail
