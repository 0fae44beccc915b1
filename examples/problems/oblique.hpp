// The periodic box of Gardiner & Stone (2005, 2008), for plane waves that follow no axis of the
// grid.
#pragma once

#include "problems/problem.hpp"

namespace run {

/// A right-handed frame.
struct Frame {
  Vector3 normal{1, 0, 0}, t1{0, 1, 0}, t2{0, 0, 1};

  [[nodiscard]] Vector3 to_grid(double along, uct::Tangent<double> across) const {
    return along * normal + across.t1 * t1 + across.t2 * t2;
  }
};

/// A box with one unit wavelength along each axis, and the frame of that wave.
struct ObliqueBox {
  Vector3 size{1, 1, 1};
  Frame frame;

  explicit ObliqueBox(int dimensions) {
    if (dimensions == 1) return;
    size = dimensions == 2 ? Vector3{std::sqrt(5.0), std::sqrt(5.0) / 2, 1} : Vector3{3, 1.5, 1.5};
    const Vector3 n{1 / size.x, 1 / size.y, dimensions == 3 ? 1 / size.z : 0};
    const double level = std::hypot(n.x, n.y);
    frame = {n, {-n.y / level, n.x / level, 0}, {-n.z * n.x / level, -n.z * n.y / level, level}};
  }
};

/// The root of the summed squares of the mean absolute errors of the eight conserved variables.
template <std::invocable<Vector3> Exact>
Figures l1_error(const Probe& probe, const Gas& gas, const Exact& exact) {
  using U = uct::Conserved<double>;
  double sum = 0;
  for (const auto variable :
       {&U::rho, &U::mx, &U::my, &U::mz, &U::energy, &U::bx, &U::by, &U::bz}) {
    sum += uct::square(probe.mean([&](const Cell& cell) {
      const auto error = [&](const auto& eos) {
        return uct::to_conserved(eos, cell).*variable -
               uct::to_conserved(eos, exact(cell.position)).*variable;
      };
      return std::abs(std::visit(error, gas));
    }));
  }
  return {{"l1_error", std::sqrt(sum)}};
}

/// A wave of unit wavelength whose state depends on the phase alone. Its transverse field must be
/// a constant plus one harmonic.
template <std::invocable<double> Profile>
Setup plane_wave(int dimensions, const Gas& gas, double bn, double speed, const Profile& profile) {
  const ObliqueBox box(dimensions);
  const Frame frame = box.frame;
  const auto phase = [=](Vector3 r, double time) {
    return 2 * pi * (dot(r, frame.normal) - speed * time);
  };
  const auto exact = [=](Vector3 r, double time) {
    const uct::FaceState<double> w = profile(phase(r, time));
    const Vector3 v = frame.to_grid(w.vn, w.vt);
    const Vector3 b = frame.to_grid(bn, w.bt);
    return uct::Primitive<double>{w.rho, v.x, v.y, v.z, w.p, b.x, b.y, b.z};
  };
  const uct::Tangent<double> mean = 0.5 * (profile(0.0).bt + profile(pi).bt);
  const auto potential = [=](Vector3 r) {
    // The integral of a harmonic is the same harmonic a quarter of a period earlier.
    const uct::Tangent<double> integral =
        (1 / (2 * pi)) * (profile(phase(r, 0) - pi / 2).bt - mean);
    return frame.to_grid(0, {integral.t2, -integral.t1});
  };
  return {.lower = {},
          .upper = box.size,
          .gas = gas,
          .t_end = speed == 0 ? 1 : 1 / std::abs(speed),
          .field = curl_of(potential, frame.to_grid(bn, mean)),
          .fluid =
              [=](Vector3 r, Index3 /*cell*/) {
                const uct::Primitive<double> w = exact(r, 0);
                return Fluid{w.rho, {w.vx, w.vy, w.vz}, w.p};
              },
          .measure =
              [=](const Probe& probe) {
                return l1_error(probe, gas, [&](Vector3 r) { return exact(r, probe.time); });
              }};
}

}  // namespace run
