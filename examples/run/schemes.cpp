#include "run/policy_list.hpp"

namespace run {
namespace {

template <class Engine>
class SolverOf final : public Solver {
 public:
  explicit SolverOf(Engine engine) : engine_(std::move(engine)) {}
  void check(const State& state, double time) override { engine_.check(state, time); }
  double stable_dt(const State& state) override { return engine_.stable_dt(state); }
  uct::StepReport step(const State& state, double time, double dt) override {
    return engine_.step(state, time, dt);
  }

 private:
  Engine engine_;
};

template <class Engine, class... Arguments>
std::unique_ptr<Solver> make(const Gas& gas, const SchemeNames& names,
                             const Arguments&... arguments) {
  const auto build = [&](const auto& eos) {
    return Engine(named_scheme(eos, names), arguments...);
  };
  return std::make_unique<SolverOf<Engine>>(std::visit(build, gas));
}

}  // namespace

std::vector<std::string> names_of(Part part) {
  std::vector<std::string> names;
  const auto collect = [&](const char* name, auto /*policy*/) { names.emplace_back(name); };
  if (part == Part::reconstruction) for_each_reconstructor(collect);
  if (part == Part::riemann) for_each_solver(collect);
  if (part == Part::emf) for_each_emf(collect);
  return names;
}

int ghosts_of(const SchemeNames& names) {
  int ghosts = 0;
  for_each_reconstructor([&](const char* name, auto policy) {
    if (names.reconstruction == name) ghosts = uct::ghosts_for<decltype(policy)>;
  });
  return ghosts;
}

std::unique_ptr<Solver> make_solver(const Gas& gas, const SchemeNames& names,
                                    const uct::Options<double>& options) {
  return make<uct::Integrator<double>>(gas, names, options);
}

std::unique_ptr<Solver> make_shearing_box(const Gas& gas, const SchemeNames& names,
                                          const uct::Options<double>& options,
                                          const uct::Grid& block, const uct::Shear& shear,
                                          const uct::BlockLinks<double>& links) {
  return make<uct::ShearingBox<double>>(gas, names, block, shear, options, links);
}

}  // namespace run
