#pragma once

#include <functional>
#include <uct/step/options.hpp>

namespace uct {

enum class DiffusionStepping {
  /// RKL2 in the steps where diffusion allows less than half of the Δt that the waves do.
  automatic,
  /// Inside the Runge-Kutta stages, with its limit on Δt.
  explicit_stages,
  /// Half a step of super-time-stepping before the ideal step, and half after.
  rkl2,
};

namespace detail {

/// Some cells along x, for a diffusivity to fill `values`.
template <Precision Real>
struct SampledRow {
  const Real* primitives;  // in the order of `component`, `pitch` apart
  Index pitch, count;
  const double* x;
  double y, z;
  double* values;
};

}  // namespace detail

/// A constant, or a function of a cell's state and position, which is called on any thread.
class Diffusivity {
 public:
  using Function = std::function<double(const Primitive<double>&, Vector3)>;

  Diffusivity() = default;
  Diffusivity(double constant) : constant_(constant) {
    detail::require(is_finite(constant) && constant >= 0,
                    "a diffusivity must be finite and not negative, not ", constant);
  }
  template <class F>
    requires std::is_invocable_r_v<double, const F&, const Primitive<double>&, Vector3>
  Diffusivity(F function) : function_(std::move(function)) {
    // The loop is compiled here, where it can inline the function and skip what that does not read.
    sample_floats_ = sample_row<F, float>;
    sample_doubles_ = sample_row<F, double>;
  }

  explicit operator bool() const { return constant_ > 0 || function_; }
  [[nodiscard]] double constant() const { return constant_; }
  [[nodiscard]] const Function& function() const { return function_; }
  void sample(const detail::SampledRow<float>& row) const { sample_floats_(function_, row); }
  void sample(const detail::SampledRow<double>& row) const { sample_doubles_(function_, row); }

 private:
  template <class F, Precision Real>
  static void sample_row(const Function& erased, const detail::SampledRow<Real>& row) {
    const auto loop = [row](const auto& function) {
      for (Index i = 0; i < row.count; ++i) {
        const auto w = [&](int n) -> double { return row.primitives[n * row.pitch + i]; };
        row.values[i] = function(Primitive<double>{w(0), w(1), w(2), w(3), w(4), w(5), w(6), w(7)},
                                 Vector3{row.x[i], row.y, row.z});
      }
    };
    const F* const own = erased.template target<F>();
    own != nullptr ? loop(*own) : loop(erased);
  }

  double constant_ = 0;
  Function function_;
  void (*sample_floats_)(const Function&, const detail::SampledRow<float>&) = nullptr;
  void (*sample_doubles_)(const Function&, const detail::SampledRow<double>&) = nullptr;
};

/// E = η J + η_ad (B² J − (J·B) B), and τ = ρν (∇v + ∇vᵀ − ⅔ ∇·v).
struct Diffusion {
  Diffusivity resistivity{}, ambipolar{}, viscosity{};  // η, η_ad and ν
  DiffusionStepping stepping = DiffusionStepping::automatic;

  /// For `Options::diffusion`. Only a program that uses this compiles the kernels, which are in
  /// diffusion.hpp.
  template <Precision Real>
  operator detail::DiffusionMaker<Real>() const;
};

}  // namespace uct
