// A forward-Euler CT stage on a periodic square, built from the point kernels alone: the arrays,
// their layout and the loops are the caller's. Each function does one index, on a CPU or a GPU.
#pragma once

#include <cmath>
#include <numbers>
#include <uct/emf/uct_hlld.hpp>
#include <uct/eos/ideal_gas.hpp>
#include <uct/reconstruction/linear.hpp>
#include <uct/riemann/hlld.hpp>

namespace user {

/// `u.bx` and `u.by` are on the low faces of the cell.
using Cell = uct::Conserved<double>;

struct Face {
  uct::Flux<double> flux;
  uct::FaceRecordOf<uct::UctHlld, double> record;
};

struct Stage {
  int n;
  double dt_over_dx;
  uct::IdealGas gas;
  const Cell* in;
  Cell* out;
  Face *x_faces, *y_faces;
  double* ez;

  [[nodiscard]] UCT_KERNEL int at(int i, int j) const { return (i + n) % n + n * ((j + n) % n); }

  [[nodiscard]] UCT_KERNEL uct::Primitive<double> primitive(int i, int j) const {
    Cell u = in[at(i, j)];
    u.bx = (u.bx + in[at(i + 1, j)].bx) / 2;
    u.by = (u.by + in[at(i, j + 1)].by) / 2;
    return uct::to_primitive(gas, u);
  }

  /// The state at the high or the low face of a cell.
  [[nodiscard]] UCT_KERNEL uct::FaceState<double> face_state(int i, int j, int axis,
                                                             bool high) const {
    const auto a = uct::face_state(primitive(i - (1 - axis), j - axis), axis);
    const auto b = uct::face_state(primitive(i, j), axis);
    const auto c = uct::face_state(primitive(i + (1 - axis), j + axis), axis);
    return {
        face_value(a.rho, b.rho, c.rho, high),
        face_value(a.vn, b.vn, c.vn, high),
        {face_value(a.vt.t1, b.vt.t1, c.vt.t1, high), face_value(a.vt.t2, b.vt.t2, c.vt.t2, high)},
        face_value(a.p, b.p, c.p, high),
        {face_value(a.bt.t1, b.bt.t1, c.bt.t1, high), face_value(a.bt.t2, b.bt.t2, c.bt.t2, high)}};
  }

  UCT_KERNEL void solve_faces(int i, int j) const {
    for (int axis = 0; axis < 2; ++axis) {
      const uct::RiemannProblem<double> problem{face_state(i - (1 - axis), j - axis, axis, true),
                                                face_state(i, j, axis, false),
                                                axis == 0 ? in[at(i, j)].bx : in[at(i, j)].by};
      const auto [flux, fan] = uct::solve(uct::Hlld{}, gas, problem);
      const uct::FaceContext<double> face{problem, flux, {}, {}};
      // Named first: g++ 12 miscompiles this assignment through a subscripted conditional.
      Face* const faces = axis == 0 ? x_faces : y_faces;
      faces[at(i, j)] = {flux, uct::UctHlld{}.face(gas, face, fan)};
    }
  }

  UCT_KERNEL void assemble_edge(int i, int j) const {
    const uct::EdgeContextOf<uct::UctHlld, double> edge{
        x_face(i, j - 1, true), x_face(i, j, false), y_face(i - 1, j, true), y_face(i, j, false)};
    ez[at(i, j)] = uct::UctHlld{}.edge(gas, edge);
  }

  UCT_KERNEL void update(int i, int j) const {
    // An x-face has the axes (x, y, z), and a y-face (y, z, x).
    const uct::Flux<double> x = dt_over_dx * (x_faces[at(i + 1, j)].flux - x_faces[at(i, j)].flux);
    const uct::Flux<double> y = dt_over_dx * (y_faces[at(i, j + 1)].flux - y_faces[at(i, j)].flux);
    const Cell& u = in[at(i, j)];
    out[at(i, j)] = {u.rho - x.rho - y.rho,
                     u.mx - x.mn - y.mt.t2,
                     u.my - x.mt.t1 - y.mn,
                     u.mz - x.mt.t2 - y.mt.t1,
                     u.energy - x.energy - y.energy,
                     u.bx - dt_over_dx * (ez[at(i, j + 1)] - ez[at(i, j)]),
                     u.by + dt_over_dx * (ez[at(i + 1, j)] - ez[at(i, j)]),
                     u.bz - x.bt.t2 - y.bt.t1};
  }

 private:
  using Carried = uct::UctHlld::Carried<double>;
  using EdgeFace = uct::EdgeFace<uct::UctHlld::Kept<double>, Carried>;

  static UCT_KERNEL double face_value(double a, double b, double c, bool high) {
    const uct::EdgeValues<double> faces = uct::Linear<>{}(uct::Stencil<double, 1>{{a, b, c}});
    return high ? faces.plus : faces.minus;
  }
  static UCT_KERNEL Carried face_value(const Carried& a, const Carried& b, const Carried& c,
                                       bool high) {
    return {face_value(a.vt, b.vt, c.vt, high), face_value(a.bn, b.bn, c.bn, high)};
  }
  [[nodiscard]] UCT_KERNEL EdgeFace x_face(int i, int j, bool high) const {
    const auto& own = x_faces[at(i, j)].record;
    return {own.kept, face_value(x_faces[at(i, j - 1)].record.t1, own.t1,
                                 x_faces[at(i, j + 1)].record.t1, high)};
  }
  [[nodiscard]] UCT_KERNEL EdgeFace y_face(int i, int j, bool high) const {
    const auto& own = y_faces[at(i, j)].record;
    return {own.kept, face_value(y_faces[at(i - 1, j)].record.t2, own.t2,
                                 y_faces[at(i + 1, j)].record.t2, high)};
  }
};

/// A circularly polarised Alfvén wave along the diagonal of a square of side √2. Its period is 1.
inline Cell alfven_wave(const uct::IdealGas& gas, int n, int i, int j) {
  using std::numbers::pi;
  using std::numbers::sqrt2;
  const auto phase = [&](double steps) { return 2 * pi * (i + j + steps) / n; };
  const auto slope = [&](double from) {
    return 0.1 / (2 * pi) * (std::cos(phase(from + 1)) - std::cos(phase(from))) * n / sqrt2;
  };
  const double centred = (slope(0) + slope(1)) / 2;
  const double v = 0.1 * std::sin(phase(1)) / sqrt2;
  const double bz = 0.1 * std::cos(phase(1));
  Cell u = uct::to_conserved(
      gas, uct::Primitive<double>{1, -v, v, bz, 0.1, 1 / sqrt2 + centred, 1 / sqrt2 - centred, bz});
  u.bx = 1 / sqrt2 + slope(0);
  u.by = 1 / sqrt2 - slope(0);
  return u;
}

template <std::invocable<int, int> Visit>
void for_each_cell(int n, const Visit& visit) {
  for (int j = 0; j < n; ++j) {
    for (int i = 0; i < n; ++i) visit(i, j);
  }
}

inline void run_on_cpu(const Stage& stage) {
  for_each_cell(stage.n, [&](int i, int j) { stage.solve_faces(i, j); });
  for_each_cell(stage.n, [&](int i, int j) { stage.assemble_edge(i, j); });
  for_each_cell(stage.n, [&](int i, int j) { stage.update(i, j); });
}

}  // namespace user
