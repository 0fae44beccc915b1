#pragma once

#include <functional>
#include <uct/grid/initial_data.hpp>
#include <vector>

namespace uct {

/// What lies beyond an inflow boundary. The field across the boundary is not given: it continues
/// the one within, so as to keep div B = 0.
struct InflowState {
  Fluid fluid{};
  Vector3 field{};
  std::vector<double> concentrations{};  // of the scalars; zero for any that are left out
};

/// The fixed values of a `Boundary::inflow`.
class Inflow {
 public:
  /// It is asked for the centres of ghost cells and faces, on any thread.
  using Profile = std::function<InflowState(Vector3)>;

  Inflow() = default;
  template <EquationOfState Eos>
  Inflow(const Eos& eos, const InflowState& uniform)
      : Inflow(eos, Profile([uniform](Vector3 /*r*/) { return uniform; })) {}
  template <EquationOfState Eos>
  Inflow(const Eos& eos, Profile profile)
      : profile_(std::move(profile)),
        to_conserved_([eos](const Primitive<double>& w) { return to_conserved(eos, w); }) {}

  explicit operator bool() const { return bool(profile_); }
  InflowState operator()(Vector3 position) const { return profile_(position); }
  [[nodiscard]] Conserved<double> conserved(const Fluid& fluid, Vector3 b) const {
    const auto [rho, v, p] = fluid;
    return to_conserved_({rho, v.x, v.y, v.z, p, b.x, b.y, b.z});
  }

 private:
  Profile profile_;
  std::function<Conserved<double>(const Primitive<double>&)> to_conserved_;
};

}  // namespace uct
