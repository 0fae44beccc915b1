#pragma once

#include <functional>
#include <uct/grid/initial_data.hpp>
#include <uct/grid/plain_state.hpp>
#include <vector>

namespace uct {

/// The `fluid` and the `field` beyond an inflow boundary. The normal component of `field` is
/// ignored, since it follows from div B = 0.
struct InflowState {
  Fluid fluid{};
  Vector3 field{};
  std::vector<double> concentrations{};  ///< The scalars per unit mass, zero if left out.
};

/// The values beyond a `Boundary::inflow`, which are fixed in time. A default one has none.
class Inflow {
 public:
  /// A function of position. It is called at the centres of ghost cells and faces, on any thread.
  using Profile = std::function<InflowState(Vector3)>;

  Inflow() = default;
  /// An inflow of the gas `eos`, with the same state everywhere.
  template <EquationOfState Eos>
  Inflow(const Eos& eos, const InflowState& uniform)
      : Inflow(eos, Profile([uniform](Vector3 /*r*/) { return uniform; })) {}
  /// An inflow of the gas `eos` that varies with position.
  template <EquationOfState Eos>
  Inflow(const Eos& eos, Profile profile)
      : profile_(std::move(profile)),
        to_conserved_([eos](const Primitive<double>& w) { return to_conserved(eos, w); }) {}

  explicit operator bool() const { return bool(profile_); }
  /// The inflowing state at a position.
  InflowState operator()(Vector3 position) const { return profile_(position); }
  /// The conserved variables of `fluid` in the field `b`, for this inflow's gas.
  [[nodiscard]] Conserved<double> conserved(const Fluid& fluid, Vector3 b) const {
    const auto [rho, v, p] = fluid;
    return to_conserved_({rho, v.x, v.y, v.z, p, b.x, b.y, b.z});
  }

 private:
  Profile profile_;
  std::function<Conserved<double>(const Primitive<double>&)> to_conserved_;
};

namespace detail {

/// The numbers that an inflow gives one ghost cell, `pitch` apart. Its total energy is not among
/// them, since that depends on the normal field, which follows from the cells within.
struct InflowGas {
  static constexpr int internal_energy = component::energy, twice_kinetic_energy = 5;
  static UCT_PORTABLE constexpr int scalar(int n) { return 6 + n; }

  double* first;
  Index pitch;

  UCT_KERNEL double& operator[](int n) const { return first[n * pitch]; }

  template <Precision Real>
  UCT_KERNEL void put_into(const StateWithScalars<Real>& state, Index3 cell) const {
    const InflowGas& gas = *this;
    for (int n = 0; n < component::energy; ++n) state[n](cell) = static_cast<Real>(gas[n]);
    for (int n = 0; n < state.scalar_count; ++n)
      state.scalars[n](cell) = static_cast<Real>(gas[scalar(n)]);
    const Vector3 b{state.centred_field(0, cell), state.centred_field(1, cell),
                    state.centred_field(2, cell)};
    state.energy.offer(cell, static_cast<Real>(gas[internal_energy] +
                                               (gas[twice_kinetic_energy] + dot(b, b)) / 2));
  }
};

/// The inflow at one side of a block, by index.
struct InflowSide {
  const Inflow& inflow;
  int side;   // twice the axis, and one more at its high end
  Grid grid;  // on the host
  /// 1 along each periodic axis, where a corner must get the values of its image.
  Index3 wraps;

  [[nodiscard]] double field(int axis, Index3 face) const {
    return inflow(grid.face_centre(axis, image(face))).field[axis];
  }

  void sample_gas(Index3 cell, int first_scalar, int scalars, const InflowGas& gas) const {
    const InflowState given = inflow(grid.cell_centre(image(cell)));
    const auto [rho, v, p] = given.fluid;
    gas[component::density] = rho;
    for (int axis = 0; axis < 3; ++axis) gas[component::momentum(axis)] = rho * v[axis];
    gas[InflowGas::internal_energy] = inflow.conserved({rho, {}, p}, {}).energy;
    gas[InflowGas::twice_kinetic_energy] = rho * dot(v, v);
    for (int n = 0; n < scalars; ++n) {
      const bool is_given = first_scalar + n < std::ssize(given.concentrations);
      gas[InflowGas::scalar(n)] = is_given ? rho * given.concentrations[first_scalar + n] : 0;
    }
  }

 private:
  [[nodiscard]] Index3 image(Index3 at) const {
    for (int axis = 0; axis < 3; ++axis) {
      if (wraps[axis] != 0) at = grid.periodic_image(at, axis);
    }
    return at;
  }
};

}  // namespace detail

}  // namespace uct
