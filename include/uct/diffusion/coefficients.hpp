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
  Diffusivity(F function) : function_(std::move(function)) {}

  explicit operator bool() const { return constant_ > 0 || function_; }
  [[nodiscard]] double constant() const { return constant_; }
  [[nodiscard]] const Function& function() const { return function_; }

 private:
  double constant_ = 0;
  Function function_;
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
