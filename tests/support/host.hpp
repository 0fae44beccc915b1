// What the caller supplies: memory of exactly the size that it asks for, and a parallel-for.
#pragma once

#include <algorithm>
#include <deque>
#include <random>
#include <uct/device/stage.hpp>

#include "support/grids.hpp"

namespace test {

/// Each array is an allocation of its own, full of NaN.
template <Precision Real = double>
class Exact {
 public:
  Real* add(Index size) {
    return arrays_.emplace_back(static_cast<std::size_t>(size), static_cast<Real>(std::nan("")))
        .data();
  }
  View<Real> operator()(const Box& box) { return dense_view(add(box.size()), box); }

 private:
  std::deque<std::vector<Real>> arrays_;
};

inline void visit_shuffled(const Box& box, const std::function<void(Index3)>& visit) {
  std::vector<Index3> indices;
  for_each_index(box, [&](Index3 at) { indices.push_back(at); });
  std::shuffle(indices.begin(), indices.end(), std::mt19937(indices.size()));
  for (const Index3 at : indices) visit(at);
}

struct Shuffled {
  template <class Functor>
  void operator()(const Box& box, const Functor& functor) const {
    static_assert(std::is_trivially_copyable_v<Functor> && sizeof(Functor) + sizeof(Box) <= 2048);
    visit_shuffled(box, [copy = functor](Index3 at) { copy(at); });
  }
};

/// A device stage with its type erased, so that the code round it is compiled once.
template <Precision Real>
struct DeviceCalls {
  using Of = StateView<Real>;
  std::function<void(const Of&)> set;
  std::function<double(const Of&)> stable_dt;
  std::function<void(const Of&, const FluxView<Real>&)> compute;
  std::function<void(const FluxView<Real>&, const Of&, const Of&, const Of&, double, double)> apply;
};

template <Precision Real>
class OwnedWorkspace {
 public:
  explicit OwnedWorkspace(std::size_t size) : scratch_(size, static_cast<Real>(std::nan(""))) {}
  operator device::Workspace<Real>() { return {scratch_, &report}; }

  device::Report report;

 private:
  std::vector<Real> scratch_;
};

template <Precision Real, class Stage, EquationOfState Eos>
DeviceCalls<Real> calls_of(const Stage& stage, const Eos& eos) {
  return {[=](const StateView<Real>& state) { set_noise(state, eos); },
          [=](const StateView<Real>& state) {
            OwnedWorkspace<Real> work(stage.scratch_size(state.grid));
            stage.find_signal_rate(Shuffled{}, state, work);
            return device::stable_dt(work.report, state.grid);
          },
          [=](const StateView<Real>& state, const FluxView<Real>& fluxes) {
            OwnedWorkspace<Real> work(stage.scratch_size(state.grid));
            stage.compute_fluxes(Shuffled{}, state, fluxes, work);
            device::require_healthy(work.report, state.grid);
          },
          [=](const auto&... arguments) { stage.apply_fluxes(Shuffled{}, arguments...); }};
}

}  // namespace test
