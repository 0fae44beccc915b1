// All that the sweep knows of the policies: a table of row kernels. It calls through the table once
// for each row, which costs nothing measurable and keeps compile time additive in the policies.
#pragma once

#include <functional>
#include <uct/sweep/cell_kernels.hpp>
#include <uct/sweep/face_kernels.hpp>

namespace uct::detail {

template <Precision Real>
struct GasKernels {
  bool has_energy = false;
  std::function<bool(const ConservedRows<Real>&, PatchShape, Patch<Real>, Index)> primitives;
  std::function<Survey(const ConservedRows<Real>&, PatchShape, Patch<Real>, const Grid&,
                       const Limits*, double)>
      survey;
  bool reconstructs_pressure = true;
  double least_face_pressure = 0;
};

template <Precision Real>
struct ReconstructorKernels {
  int radius = 0;
  std::function<void(const StencilRows<Real>&, std::span<const Transfer>, RowShape)> run;
  std::function<void(const StencilRows<Real>&, std::span<const Transfer>, const UnevenLines<Real>&)>
      run_uneven;
};

template <Precision Real>
struct FanKernel {
  int rows = 0;
  const char* type = nullptr;
  std::array<const char*, 2> prefix_types{};  // fans that its first rows also hold
  std::function<void(const FaceRows<Real>&, RowShape, Real*)> run;
};

template <Precision Real>
struct SolverKernels {
  FanKernel<Real> fan;
  std::function<void(const FaceRows<Real>&, const Real*, RowShape, Real*)> flux;
  /// Set if `flux` reads the neighbours.
  std::function<void(const FaceRows<Real>&, const Real*, RowShape, Real*)>
      flux_without_neighbours{};
};

template <Precision Real>
struct EmfKernels {
  bool needs_flux = false;
  bool reconstructs = false;
  int kept_rows = 0;
  int carried_rows = 0;
  FanKernel<Real> fan;
  std::function<void(const FaceRows<Real>&, const Real*, const Real*, RowShape,
                     const RecordRows<Real>&)>
      record;
  std::function<void(const EdgeRows<Real>&, RowShape, Real*)> edge;
};

template <Number T>
struct RowKernels {
  GasKernels<RealOf<T>> gas;
  ReconstructorKernels<RealOf<T>> reconstructor;
  SolverKernels<RealOf<T>> solver;
  EmfKernels<RealOf<T>> emf;

  [[nodiscard]] int ghosts() const { return reconstructor.radius + 1; }
  [[nodiscard]] bool emf_shares_fan() const {
    const auto [outer, plain] = solver.fan.prefix_types;
    return emf.fan.type == solver.fan.type || emf.fan.type == outer || emf.fan.type == plain;
  }
  [[nodiscard]] bool reads_neighbours() const { return bool(solver.flux_without_neighbours); }
  [[nodiscard]] bool emf_has_own_flux() const {
    return emf.needs_flux && reads_neighbours() &&
           !rim_has_neighbours(emf.reconstructs, reconstructor.radius);
  }
};

}  // namespace uct::detail
