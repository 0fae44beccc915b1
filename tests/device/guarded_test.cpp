// The device of whole_steps_test.cpp in the ordinary tests, and what needs another integrator.
#include "device/device_run.hpp"
#include "support/guarded_memory.hpp"

namespace test {
namespace {

/// It has no `upload`, so the library must do without.
struct GuardedDevice {
  static constexpr bool hides_memory = true;

  std::shared_ptr<GuardedMemory> memory;

  template <class Functor>
  void operator()(const Box& box, const Functor& functor) const {
    memory->on_device([&] { Shuffled{}(box, functor); });
  }
  [[nodiscard]] std::shared_ptr<void> allocate(std::size_t bytes) const {
    if (memory == nullptr) return nullptr;
    return {memory, memory->allocate<std::byte>(bytes)};
  }
  void download(void* to, const void* from, std::size_t bytes) const {
    memory->on_device([&] { std::memcpy(to, from, bytes); });
  }
  [[nodiscard]] bool reaches(const void* address) const { return memory->holds(address); }
};

/// Counts its conversions to primitives.
struct CountingGas : IdealGas {
  int* conversions;

  template <Number T>
  [[nodiscard]] T pressure_of_internal_energy(T rho, T energy) const {
    ++*conversions;
    return IdealGas::pressure_of_internal_energy(rho, energy);
  }
};

}  // namespace

TestDevice test_device() { return erased(GuardedDevice{std::make_shared<GuardedMemory>()}, true); }

TEST_CASE("A device that gives no memory is reported") {
  CHECK_THROWS_WITH(erased(GuardedDevice{}, true).integrator(ideal(), {}),
                    says("could not allocate"));
}

TEST_CASE("A device converts each cell to primitives once for the fluxes of a stage") {
  const Stepper stepper = GENERATE(Stepper::rk2, Stepper::hancock);
  int conversions = 0;
  const device::Stage<CountingGas, Linear<>, Hll, UctHll> stage({ideal(), &conversions}, stepper);
  const Fields<double> state(unit_box({5, 4, 3}), stage.layout(1, stepper));
  set_noise(state, ideal());
  Boundaries{}(state);
  const Fluxes<double> fluxes(state);
  OwnedWorkspace<double> work(stage.scratch_size(state.grid, stepper));
  stepper == Stepper::rk2 ? stage.compute_fluxes(Shuffled{}, state, fluxes, work)
                          : stage.compute_fluxes(Shuffled{}, state, fluxes, 0.01, work);
  CHECK(conversions == state.density.box().size());
}

TEST_CASE("An adapter covers a box of any size once, in launches that 32 bits can count") {
  const Box box = GENERATE(Box{{-2, -2, -2}, {2000, 1500, 900}}, detail::line_of(Index{5} << 31));
  Index covered = 0;
  Index3 last;
  detail::launch_in_a_row(
      box, [&](Index3 at) { last = at; },
      [&](const auto& numbered) {
        numbered(0);
        CHECK(last == detail::index_in(box, covered));
        covered += numbered.count;
        numbered(numbered.count - 1);
        numbered(numbered.count);  // a spare thread of the last block
        CHECK(last == detail::index_in(box, covered - 1));
      });
  CHECK(covered == box.size());
  CHECK(last == box.upper - Index3{1, 1, 1});
}

}  // namespace test
