// Every policy on its own: KIND/POLICY/LANES, in ns for each face or edge.
#include "run/simulation/policy_list.hpp"
#include "sample_rows.hpp"

namespace bench {
namespace {

template <uct::Number Lanes>
uct::detail::RowKernels<Lanes> kernels_of(const run::SchemeNames& names) {
  if constexpr (uct::Precision<Lanes>) {
    return run::assemble_scheme<Lanes, Lanes>(gas(), names).kernels();
  } else {
    return run::named_scheme<uct::RealOf<Lanes>>(gas(), names).kernels();
  }
}

template <uct::Number Lanes>
struct Timings {
  using Real = uct::RealOf<Lanes>;
  using Faces = uct::detail::FaceRows<Real>;
  static constexpr uct::detail::RowShape shape = SampleRows<Real>::shape;

  /// All seven variables of a face.
  static void reconstructor(benchmark::State& state, const std::string& name) {
    const auto kernel = kernels_of<Lanes>({name, "hll", "uct-hll"}).reconstructor;
    const SampleRows<Real> sample;
    std::vector<uct::detail::Transfer> transfers;
    for (int n = 0; n < 7; ++n)
      transfers.push_back({n, n, n == uct::component::density || n == uct::component::energy});
    time_rows(state, sample, [&](const Faces& faces) {
      uct::detail::StencilRows<Real> rows{{}, sample.scratch(0), sample.scratch(1)};
      for (int n = 0; n <= 2 * kernel.radius; ++n)
        rows.records[n] = faces.right + n - 2 * kernel.radius;
      kernel.run(rows, transfers, shape);
    });
  }

  static void solver(benchmark::State& state, const std::string& name) {
    const auto kernel = kernels_of<Lanes>({"constant", name, "uct-hll"}).solver;
    const SampleRows<Real> sample;
    time_rows(state, sample, [&](const Faces& faces) {
      kernel.fan.run(faces, shape, sample.scratch(0));
      kernel.flux(faces, sample.scratch(0), shape, sample.scratch(1));
    });
  }

  /// The emf's cost at a face that HLLD has solved, or else including its own wave fan.
  template <bool UnderHlld>
  static void emf_face(benchmark::State& state, const std::string& name) {
    const auto kernels = kernels_of<Lanes>({"constant", "hlld", name});
    const SampleRows<Real> sample;
    kernels.solver.fan.run(sample.faces(0), shape, sample.scratch(0));
    kernels.solver.flux(sample.faces(0), sample.scratch(0), shape, sample.scratch(1));
    const bool own_fan = kernels.emf.fan.rows > 0 && !(UnderHlld && kernels.emf_shares_fan());
    time_rows(state, sample, [&](const Faces& faces) {
      if (own_fan) kernels.emf.fan.run(faces, shape, sample.scratch(0));
      kernels.emf.record(faces, sample.scratch(0), sample.scratch(1), shape,
                         {sample.scratch(2), sample.scratch(3), sample.scratch(4)});
    });
  }

  /// With the linear reconstruction from faces to edges, where the scheme has one.
  static void emf_edge(benchmark::State& state, const std::string& name) {
    const auto kernels = kernels_of<Lanes>({"plm-mc", "hlld", name});
    const auto& emf = kernels.emf;
    const SampleRows<Real> sample;
    emf.fan.run(sample.faces(0), shape, sample.scratch(0));
    emf.record(sample.faces(0), sample.scratch(0), sample.scratch(1), shape,
               {sample.scratch(2), sample.scratch(3), sample.scratch(4)});
    std::vector<uct::detail::Transfer> transfers;
    for (int n = 0; emf.reconstructs && n < emf.carried_rows; ++n) transfers.push_back({n, n});
    const Real* kept = sample.scratch(2);
    const Real* t1 = sample.scratch(3);
    const Real* t2 = sample.scratch(4);
    time_rows(state, sample, [&](const Faces& /*faces*/) {
      for (const Real* carried : {t1, t2}) {
        kernels.reconstructor.run(
            {{carried, carried + 1, carried + 2}, sample.scratch(5), sample.scratch(6)}, transfers,
            shape);
      }
      emf.edge({{kept, kept + 1, kept, kept + 1}, {t1, t1 + 1, t2, t2 + 1}}, shape,
               sample.scratch(7));
    });
  }

  static bool add_all(const std::string& lanes) {
    const auto add = [&](const std::string& kind, run::Part part, auto timing) {
      for (const std::string& name : run::names_of(part)) {
        benchmark::RegisterBenchmark(run::message(kind, '/', name, '/', lanes).c_str(), timing,
                                     name);
      }
    };
    add("reconstructor", run::Part::reconstruction, reconstructor);
    add("solver", run::Part::riemann, solver);
    add("emf-face-alone", run::Part::emf, emf_face<false>);
    add("emf-face", run::Part::emf, emf_face<true>);
    add("emf-edge", run::Part::emf, emf_edge);
    return true;
  }
};

[[maybe_unused]] const bool kernels_added =
    Timings<double>::add_all("scalar-double") && Timings<float>::add_all("scalar-float") &&
    Timings<uct::NativeLanes<double>>::add_all("batch-double") &&
    Timings<uct::NativeLanes<float>>::add_all("batch-float");

}  // namespace
}  // namespace bench
