// A scheme is a table of row kernels. The traversal calls through it once per row, which costs
// nothing measurable and keeps compile time additive in the number of policies.
#pragma once

#include <functional>
#include <uct/repair/first_order.hpp>
#include <uct/riemann/davis_fan.hpp>
#include <uct/sweep/cell_kernels.hpp>
#include <uct/sweep/face_kernels.hpp>

namespace uct {

namespace detail {

template <class>
inline constexpr char type_tag = 0;

template <Precision Real>
struct GasKernels {
  bool has_energy = false;
  std::function<bool(const ConservedRows<Real>&, RowShape, Real*, Real*)> primitives;
  std::function<Survey(const ConservedRows<Real>&, RowShape, Real*, Real*, const Grid&)> survey;
  std::function<Primitive<Real>(const Conserved<Real>&)> to_primitive;
  std::function<Conserved<Real>(const Primitive<Real>&)> to_conserved;
  std::function<void(const StateView<Real>&, int, Index3, Real*, Columns<Real>)> first_order_flux;
  std::function<Real(const StateView<Real>&, int, Index3)> first_order_emf;
};

template <Precision Real>
struct ReconstructorKernels {
  int radius = 0;
  std::function<void(const StencilRows<Real>&, std::span<const Transfer>, RowShape)> run;
};

template <Precision Real>
struct FanKernel {
  int rows = 0;
  const char* type = nullptr;
  const char* prefix_type = nullptr;  // a fan that its first rows also hold
  std::function<void(const FaceRows<Real>&, RowShape, Real*)> run, run_unshared;
};

template <Precision Real>
struct SolverKernels {
  FanKernel<Real> fan;
  std::function<void(const FaceRows<Real>&, const Real*, RowShape, Real*)> flux;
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
    return emf.fan.type == solver.fan.type || emf.fan.type == solver.fan.prefix_type;
  }
};

}  // namespace detail

/// Policies chosen at run time, for an `Integrator`. It runs the same code as `CTIntegrator`.
template <EquationOfState Eos, Precision Real = double, Number Lanes = NativeLanes<Real>>
  requires std::same_as<RealOf<Lanes>, Real>
class Scheme {
 public:
  explicit Scheme(const Eos& eos) : eos_(eos) {
    kernels_.gas = {
        Eos::has_energy,
        [eos](const auto&... rows) { return detail::primitive_row<Lanes>(eos, rows...); },
        [eos](const auto&... rows) { return detail::survey_row<Lanes>(eos, rows...); },
        [eos](const Conserved<Real>& u) { return to_primitive(eos, u); },
        [eos](const Primitive<Real>& w) { return to_conserved(eos, w); },
        [eos](const auto&... face) { detail::first_order_flux(eos, face...); },
        [eos](const auto&... edge) { return detail::first_order_emf(eos, edge...); }};
  }

  template <Reconstructor R, RiemannSolver<Eos> Solver, EmfAverager<Eos> Emf>
  Scheme(const Eos& eos, const R& reconstructor, const Solver& solver, const Emf& emf)
      : Scheme(eos) {
    use_reconstructor(reconstructor).use_solver(solver).use_emf(emf);
  }

  template <Reconstructor R>
  Scheme& use_reconstructor(const R& reconstructor) {
    static_assert(R::radius <= detail::max_radius,
                  "the integrator takes stencils of up to 9 cells");
    kernels_.reconstructor = {R::radius, [reconstructor](const auto&... rows) {
                                detail::reconstruct_row<Lanes>(reconstructor, rows...);
                              }};
    return *this;
  }

  template <RiemannSolver<Eos> Solver>
  Scheme& use_solver(const Solver& solver) {
    kernels_.solver = {fan_kernel<typename Solver::template Fan<Lanes>>(),
                       [eos = eos_, solver](const auto&... rows) {
                         detail::flux_row<Lanes>(eos, solver, rows...);
                       }};
    return *this;
  }

  template <EmfAverager<Eos> Emf>
  Scheme& use_emf(const Emf& emf) {
    using Fan = typename Emf::template Fan<Lanes>;
    kernels_.emf = {
        Emf::needs_flux,
        Emf::reconstructs,
        detail::numbers_in<typename Emf::template Kept<Lanes>, Lanes>,
        detail::numbers_in<typename Emf::template Carried<Lanes>, Lanes>,
        fan_kernel<Fan>(),
        [eos = eos_, emf](const auto&... rows) { detail::record_row<Lanes>(eos, emf, rows...); },
        [eos = eos_, emf](const auto&... rows) { detail::edge_row<Lanes>(eos, emf, rows...); }};
    return *this;
  }

  [[nodiscard]] detail::RowKernels<Lanes> kernels() const {
    detail::require(bool(kernels_.reconstructor.run), "the scheme has no reconstructor");
    detail::require(bool(kernels_.solver.flux), "the scheme has no Riemann solver");
    detail::require(bool(kernels_.emf.edge), "the scheme has no emf");
    detail::RowKernels<Lanes> table = kernels_;
    if (!table.emf_shares_fan()) table.emf.fan.run = table.emf.fan.run_unshared;
    return table;
  }

 private:
  template <class Fan>
  [[nodiscard]] detail::FanKernel<Real> fan_kernel() const {
    using Prefix =
        std::conditional_t<std::derived_from<Fan, DavisFan<Lanes>>, DavisFan<Lanes>, Fan>;
    constexpr bool differs_unshared =
        requires(RiemannProblem<Lanes> problem) { Fan::unshared(eos_, problem); };
    return {detail::numbers_in<Fan, Lanes>, &detail::type_tag<Fan>, &detail::type_tag<Prefix>,
            [eos = eos_](const auto&... rows) { detail::fan_row<Lanes, Fan, false>(eos, rows...); },
            [eos = eos_](const auto&... rows) {
              detail::fan_row<Lanes, Fan, differs_unshared>(eos, rows...);
            }};
  }

  Eos eos_;
  detail::RowKernels<Lanes> kernels_;
};

}  // namespace uct
