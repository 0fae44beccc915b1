// The device stage in memory that the host cannot touch: its pages are open only during a launch.
#include <sys/mman.h>

#include <memory_resource>
#include <set>
#include <uct/device/diffusion.hpp>
#include <uct/device/integrator.hpp>

#include "support/domains.hpp"
#include "support/host.hpp"
#include "support/option_rows.hpp"
#include "support/stage_rules.hpp"

namespace test {
namespace {

class GuardedMemory {
 public:
  GuardedMemory() = default;
  GuardedMemory(const GuardedMemory&) = delete;
  GuardedMemory& operator=(const GuardedMemory&) = delete;
  ~GuardedMemory() { munmap(pages_, size); }

  /// The memory is zeroed.
  template <class T>
  T* allocate(std::size_t count) {
    return static_cast<T*>(arena_.allocate(count * sizeof(T)));
  }
  View<double> operator()(const Box& box) {
    return dense_view(allocate<double>(static_cast<std::size_t>(box.size())), box);
  }

  void on_device(const std::function<void()>& work) const {
    REQUIRE(mprotect(pages_, size, PROT_READ | PROT_WRITE) == 0);
    work();
    REQUIRE(mprotect(pages_, size, PROT_NONE) == 0);
  }

 private:
  static constexpr std::size_t size = std::size_t{1} << 24;
  void* pages_ = mmap(nullptr, size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  std::pmr::monotonic_buffer_resource arena_{pages_, size, std::pmr::null_memory_resource()};
};

struct GuardedDevice {
  GuardedMemory* memory;

  template <class Functor>
  void operator()(const Box& box, const Functor& functor) const {
    memory->on_device([&] { Shuffled{}(box, functor); });
  }
  [[nodiscard]] std::shared_ptr<void> allocate(std::size_t bytes) const {
    if (memory == nullptr) return nullptr;
    return {memory->allocate<std::byte>(bytes), [](void* /*kept*/) {}};
  }
  void download(void* to, const void* from, std::size_t bytes) const {
    memory->on_device([&] { std::memcpy(to, from, bytes); });
  }
};

using DeviceIntegrator = device::Integrator<IdealGas, Linear<>, Hlld, UctHlld>;

/// Diffusion of momentum, a fixed emf and a source that needs the mass flux.
class EveryHook final : public Physics<double> {
 public:
  using Launch = std::function<void(const Box&, const std::function<void(Index3)>&)>;

  explicit EveryHook(Launch launch) : launch_(std::move(launch)) { needs.mass_fluxes = true; }

  void add_fluxes(const FaceFluxes<double>& fluxes) const noexcept override {
    const View<double>& m = fluxes.input.momentum[2];
    launch_(fluxes.faces(), [&](Index3 face) {
      fluxes[component::momentum(2)](face) -= m(face) - m(face - unit(fluxes.axis));
    });
  }
  void add_emfs(const EdgeEmfs<double>& along) const noexcept override {
    launch_(along.emfs.box(), [&](Index3 edge) { along.emfs(edge) += edge.i == 3 ? 0.1 : 0; });
  }
  void add_source(const Stage<double>& stage) override {
    launch_(stage.output.grid.cell_box(), [&](Index3 cell) {
      stage.output.momentum[2](cell) += stage.dt * stage.fluxes->face[0].density(cell);
    });
  }

 private:
  Launch launch_;
};

}  // namespace

TEST_CASE("A device stage touches the device's memory only within a launch") {
  const Domain domain = GENERATE(Domain{"box", unit_box({7, 4, 3}), {}}, domain_named("shell"));
  const auto potential = [](Vector3 r) { return r.x * r.y / 10; };
  const auto viscosity = [](const Primitive<double>& w, Vector3 /*r*/) { return w.rho / 100; };
  const Limits limits{.max_speed = 0.25};
  auto cpu = integrator_for(standard(), {.limits = limits, .potential = potential});
  const Fields<double> expected = cpu.make_fields(domain.grid, 1);
  set_rough(domain, expected);
  domain.sides(expected);

  GuardedMemory memory;
  const auto launch = [&](const Box& box, const auto& functor) {
    memory.on_device([&] { visit_shuffled(box, functor); });
  };
  const Grid grid = domain.grid.on_device([&]<class T>(std::span<const T> table) {
    T* placed = memory.allocate<T>(table.size());
    memory.on_device([&] { std::ranges::copy(table, placed); });
    return placed;
  });
  const device::Stage<IdealGas, Linear<>, Hlld, UctHlld> stage(ideal());
  const State state = make_state<double>(grid, {2, true, 1}, memory);
  const FluxView<double> fluxes = make_fluxes(state, memory);
  const View<double> marks = memory(grid.cell_box());
  const View<double> viscosities = memory(grid.cell_box(1));
  const CellDiffusivities<double> diffusivities{0.01, 0.01, viscosities};
  const std::size_t room =
      decltype(stage)::scratch_size(grid) + device::diffusion_scratch_size(grid);
  const device::Workspace<double> work{{memory.allocate<double>(room), room},
                                       memory.allocate<device::Report>(1)};
  memory.on_device([&] {
    *work.report = {};
    state.for_each_component([&](int n) { copy(expected[n], state[n], state.box(n, 2)); });
  });

  domain.sides.mark_walls(state);
  if (grid.is_uniform()) device::fill_periodic(launch, state);
  stage.find_signal_rate(launch, state, work, potential);
  device::sample_diffusivity(launch, ideal(), state, viscosity, viscosities, work);
  device::find_diffusion_rate(launch, diffusivities, state, work);
  device::Report report;
  memory.on_device([&] { report = *work.report; });
  const double dt = device::stable_dt(report, grid);
  stage.compute_fluxes(launch, state, fluxes, work);
  stage.mark_failing_cells(launch, fluxes, state, state, dt, 1, marks, work, potential);
  stage.correct_fluxes(launch, state, marks, fluxes);
  device::add_diffusion(launch, diffusivities, state, fluxes, work);
  stage.apply_fluxes(launch, fluxes, state, state, state, dt, 1, potential);
  stage.apply_limits(launch, state, limits, marks);

  const Fluxes<double> own(expected);
  cpu.compute_fluxes(expected, own);
  DiffusiveFluxes<double>(ideal(), {0.01, 0.01, viscosity}).add(expected, own);
  cpu.apply_fluxes(own, expected, dt);
  cpu.apply_limits(expected);
  memory.on_device([&] { CHECK(difference(state, expected) == 0); });
}

TEST_CASE(
    "Whole steps in a device's memory are bitwise identical to a CPU's, with the same repairs") {
  const IdealGas gas(1.4);
  const int number = GENERATE(range(0, 9));
  CAPTURE(number);
  Options<double> options = std::array<Options<double>, 9>{
      {{},
       {.pressure_repair = false},
       {.floors = Floors{1e-3, 1e-3}, .pressure_repair = false},
       {.stepper = Stepper::rk3, .limits = {.min_density = 0.9, .max_speed = 8}},
       {.stage_rules = ssprk54()},
       {.stepper = Stepper::hancock},
       {.stepper = Stepper::vl2},
       {},
       {.stepper = Stepper::hancock}}}[number];
  GuardedMemory memory;
  if (number > 6) options.physics = {std::make_shared<EveryHook>(visit_shuffled)};
  auto cpu = integrator_for(standard(), options, gas);
  if (number > 6)
    options.physics = {std::make_shared<EveryHook>([&](const Box& box, const auto& visit) {
      memory.on_device([&] { visit_shuffled(box, visit); });
    })};
  DeviceIntegrator integrator(GuardedDevice{&memory}, gas, options);
  const Fields<double> expected = cpu.make_fields(unit_box({14, 12}));
  set_blast(expected, gas, {20, 20, 0});
  const State state = integrator.make_state(expected.grid);
  memory.on_device([&] { copy_interior<double>(expected, state); });

  const Repairs on_cpu = cpu.advance(expected, 0, 0.004);
  const Repairs on_device = integrator.advance(state, 0, 0.004);
  memory.on_device([&] { CHECK(difference(state, expected) == 0); });
  CHECK(on_cpu.first_order > 0);
  CHECK(on_device.first_order == on_cpu.first_order);
  CHECK(on_device.total() == on_cpu.total());
  CHECK(on_device.retries == on_cpu.retries);
  CHECK_THAT(on_device.mass_added, near(on_cpu.mass_added, 1e-14));
  CHECK_THAT(on_device.energy_added, near(on_cpu.energy_added, 1e-12));

  memory.on_device([&] { state.density(3, 4) = -1; });
  CHECK_THROWS_WITH(integrator.advance(state, 0, 1), says("density is -1 in cell (3, 4, 0)"));
}

TEST_CASE("An option that whole steps on a device cannot take is refused by name") {
  const std::set<std::string> refused{"potential",         "equilibrium",     "diffusion",
                                      "energy_correction", "recorded_fluxes", "integrated_fluxes"};
  for (const OptionRow& row : option_rows()) {
    GuardedMemory memory;
    CAPTURE(row.name);
    OptionTrial trial(Way::whole_steps);
    row.set(trial);
    const auto build = [&] {
      return DeviceIntegrator(GuardedDevice{&memory}, ideal(), trial.run.options);
    };
    if (refused.contains(row.name)) {
      CHECK_THROWS_WITH(build(), says(row.name));
    } else {
      CHECK_THROWS_WITH(build().step(trial.state, 0, 1), says("passive scalars"));
    }
  }
}

TEST_CASE("A device that gives no memory is reported") {
  CHECK_THROWS_WITH(DeviceIntegrator(GuardedDevice{nullptr}, ideal(), {}).make_state(unit_box({4})),
                    says("could not allocate"));
}

}  // namespace test
