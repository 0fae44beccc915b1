// The time integrals of `Options::integrated_fluxes`. A step's share is kept apart until the step
// has succeeded, so that one which is taken again counts once.
#pragma once

#include <functional>
#include <span>
#include <uct/grid/fields.hpp>
#include <uct/stencil/divergence.hpp>
#include <vector>

namespace uct::detail {

/// Calls `visit` with each view of `first`, and the same view of the `others`.
template <class Visit, class First, class... Others>
void for_each_flux(const Visit& visit, First& first, Others&... others) {
  for (int axis = 0; axis < 3; ++axis) {
    visit(first.edge[axis], others.edge[axis]...);
    for (int n = 0; n < first.face[axis].component_count(); ++n)
      visit(first.face[axis][n], others.face[axis][n]...);
  }
}

/// Gives fluxes that were made outside a sweep to views that would have recorded them.
template <Precision Real>
void record_fluxes(const Grid& grid, const FluxView<Real>& fluxes, const FluxView<Real>& into) {
  const auto record = [](const View<Real>& from, const View<Real>& to, double sign = 1) {
    if (to.empty()) return;
    for_each_index(to.box(), [&](Index3 at) {
      to(at) = from.box().contains(at) ? static_cast<Real>(sign) * from(at) : 0;
    });
  };
  for (int axis = 0; axis < 3; ++axis) {
    if (grid.has_edges(axis)) record(fluxes.edge[axis], into.edge[axis]);
    for (int n = 0; n < into.face[axis].component_count(); ++n) {
      const View<Real> from = n < component::scalar(0) ? fluxes.face[axis][n] : View<Real>{};
      record(from, into.face[axis][n]);
      if (axis >= grid.dimensions()) continue;
      for (const auto& [emf, sign] : emf_on_faces(into, grid, axis, n)) record(from, emf, sign);
    }
  }
}

template <Precision Real>
class FluxIntegrals {
 public:
  explicit FluxIntegrals(std::vector<FluxView<Real>> totals)
      : totals_(std::move(totals)), latest_(totals_), of_step_(totals_) {
    for (auto* copies : {&latest_, &of_step_}) {
      for (FluxView<Real>& copy : *copies)
        for_each_flux(
            [&](View<Real>& view) {
              if (!view.empty()) view = storage_.add(view.box());
            },
            copy);
    }
  }

  /// Where each evaluation of the fluxes must be recorded, before `add`.
  [[nodiscard]] std::span<const FluxView<Real>> latest() const { return latest_; }

  void start_step() const {
    combine(of_step_, of_step_, [](double /*sum*/, double /*term*/) { return 0.0; });
  }
  /// `time` is the weight that the latest fluxes have in the result of the step.
  void add(double time) const {
    combine(of_step_, latest_, [time](double sum, double flux) { return sum + time * flux; });
  }
  void finish_step() const { combine(totals_, of_step_, std::plus<double>()); }

 private:
  using Views = std::vector<FluxView<Real>>;

  static void combine(const Views& sums, const Views& terms,
                      FunctionRef<double(double, double)> rule) {
    const auto each = [&](const View<Real>& sum, const View<Real>& term) {
      if (sum.empty()) return;
      parallel_for_each_index(
          sum.box(), [&](Index3 at) { sum(at) = static_cast<Real>(rule(sum(at), term(at))); });
    };
    for (std::size_t n = 0; n < sums.size(); ++n) for_each_flux(each, sums[n], terms[n]);
  }

  Storage<Real> storage_;
  Views totals_, latest_, of_step_;
};

}  // namespace uct::detail
