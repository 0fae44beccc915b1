// UCT-HLLD through its policies, against the same formulas written out on bare vector registers.
#include "sample_rows.hpp"

// As in batch.hpp: g++ 12 wrongly warns about its own AVX-512 intrinsics.
#if defined(__GNUC__) && !defined(__clang__)
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

namespace bench {
namespace {

using Lanes = uct::Batch<double>;
using Register = Lanes::Register;
using Faces = uct::detail::FaceRows<double>;
using uct::detail::RowShape;
constexpr RowShape sample_shape = SampleRows<double>::shape;

struct Position {
  uct::Index column, pitch;
};
Register get(const double* rows, int n, Position at) {
  return Register::load_unaligned(rows + n * at.pitch + at.column);
}
void put(double* rows, int n, Position at, Register value) {
  value.store_unaligned(rows + n * at.pitch + at.column);
}

UCT_ROW_KERNEL void face_by_hand(const Faces faces, const double* fan, RowShape shape,
                                 const uct::detail::RecordRows<double> out) {
  const Register zero(0.0);
  const Register tiny(DBL_MIN);
  for (Position i{0, shape.pitch}; i.column < shape.end; i.column += uct::width<Lanes>) {
    const Register bn = get(faces.bn, 0, i);
    const Register sl = get(fan, 0, i);
    const Register sr = get(fan, 1, i);
    const Register sm = get(fan, 2, i);
    const Register va_l = abs(bn) * get(fan, 4, i);
    const Register va_r = abs(bn) * get(fan, 5, i);
    const Register sal = sm - va_l;
    const Register sar = sm + va_r;
    const Register nu =
        select(sar - sal > 1e-9 * (sr - sl), (sal + sar) / (abs(sal) + abs(sar) + tiny), zero);
    const Register chi_l = (get(faces.left, 1, i) - sm) * (sm - sl) / ((sm - sl) + va_l);
    const Register chi_r = (get(faces.right, 1, i) - sm) * (sr - sm) / ((sr - sm) + va_r);
    const Register nu_l = (sal + sl) / (abs(sal) + abs(sl) + tiny);
    const Register nu_r = (sar + sr) / (abs(sar) + abs(sr) + tiny);
    const Register alpha_l = max(sl ^ Register(-0.0), zero);
    const Register alpha_r = max(sr, zero);
    const Register per_sum = 1.0 / (alpha_l + alpha_r);
    const Register v1 =
        alpha_r * per_sum * get(faces.left, 2, i) + alpha_l * per_sum * get(faces.right, 2, i);
    const Register v2 =
        alpha_r * per_sum * get(faces.left, 3, i) + alpha_l * per_sum * get(faces.right, 3, i);
    put(out.kept, 0, i, ((0.5 + nu * 0.5) - (0.5 - nu * 0.5)) * 0.5);
    put(out.kept, 1, i, ((nu_l - nu) * chi_l + (abs(sal) - nu * sal)) * 0.5);
    put(out.kept, 2, i, ((nu_r - nu) * chi_r + (abs(sar) - nu * sar)) * 0.5);
    put(out.t1, 0, i, v1);
    put(out.t1, 1, i, bn);
    put(out.t2, 0, i, v2);
    put(out.t2, 1, i, bn);
  }
}

UCT_ROW_KERNEL void edge_by_hand(const uct::detail::EdgeRows<double> rows, RowShape shape,
                                 double* emf) {
  const auto [s, n, w, e] = rows.kept;
  const auto [cs, cn, cw, ce] = rows.carried;
  for (Position i{0, shape.pitch}; i.column < shape.end; i.column += uct::width<Lanes>) {
    const Register skew_x = get(s, 0, i) + get(n, 0, i);
    const Register skew_y = get(w, 0, i) + get(e, 0, i);
    const Register x =
        ((1.0 + skew_x) * get(cw, 0, i) + (get(s, 1, i) + get(n, 1, i))) * get(cw, 1, i) +
        ((1.0 - skew_x) * get(ce, 0, i) - (get(s, 2, i) + get(n, 2, i))) * get(ce, 1, i);
    const Register y =
        ((1.0 + skew_y) * get(cs, 0, i) + (get(w, 1, i) + get(e, 1, i))) * get(cs, 1, i) +
        ((1.0 - skew_y) * get(cn, 0, i) - (get(w, 2, i) + get(e, 2, i))) * get(cn, 1, i);
    put(emf, 0, i, (y - x) * 0.5);
  }
}

void face_and_edge(bool by_hand, const SampleRows<double>& sample, const Faces& faces) {
  static const uct::IdealGas eos = gas();
  const uct::detail::RecordRows<double> out{sample.scratch(1), sample.scratch(2),
                                            sample.scratch(3)};
  const uct::detail::EdgeRows<double> edges{{out.kept, out.kept + 4, out.kept + 8, out.kept + 12},
                                            {out.t1, out.t1 + 4, out.t2, out.t2 + 4}};
  if (by_hand) {
    face_by_hand(faces, sample.scratch(0), sample_shape, out);
    edge_by_hand(edges, sample_shape, sample.scratch(4));
  } else {
    uct::detail::record_row<Lanes>(eos, uct::UctHlld{}, faces, sample.scratch(0), sample.scratch(0),
                                   sample_shape, out);
    uct::detail::edge_row<Lanes>(eos, uct::UctHlld{}, edges, sample_shape, sample.scratch(4));
  }
}

void overhead(benchmark::State& state, bool by_hand) {
  const SampleRows<double> sample;
  uct::detail::fan_row<Lanes, uct::HlldFan<Lanes>, false>(gas(), sample.faces(0), sample_shape,
                                                          sample.scratch(0));
  const auto result = [&](bool which) {
    face_and_edge(which, sample, sample.faces(0));
    return std::vector<double>(sample.scratch(4), sample.scratch(4) + sample_shape.end);
  };
  if (result(true) != result(false)) state.SkipWithError("the two versions give different emfs");
  time_rows(state, sample, [&](const Faces& faces) { face_and_edge(by_hand, sample, faces); });
}

BENCHMARK_CAPTURE(overhead, policies, false);
BENCHMARK_CAPTURE(overhead, by_hand, true);

}  // namespace
}  // namespace bench
