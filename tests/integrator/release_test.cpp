// A program of its own, built as a user would: optimised, with fused multiply-adds, and here with a
// counting allocator.
#include <atomic>
#include <cstdlib>

#include "support/blocks.hpp"

namespace {

std::atomic<int> allocations = 0;  // NOLINT(*-avoid-non-const-global-variables)

void* counted(std::size_t bytes, std::size_t alignment) {
  ++allocations;
  void* memory = std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

[[gnu::noinline]] void release(void* memory) { std::free(memory); }

}  // namespace

void* operator new(std::size_t bytes) { return counted(bytes, alignof(std::max_align_t)); }
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  return counted(bytes, static_cast<std::size_t>(alignment));
}
void operator delete(void* memory) noexcept { release(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { release(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { release(memory); }
void operator delete(void* memory, std::size_t /*bytes*/, std::align_val_t /*alignment*/) noexcept {
  release(memory);
}

namespace test {

using Standard = CTIntegrator<IdealGas, Linear<>, Hlld, UctHlld>;

TEST_CASE("Nothing is allocated after the first step, even by repairs") {
  Standard integrator(ideal(), {.stepper = GENERATE(Stepper::rk2, Stepper::hancock, Stepper::vl2),
                                .boundary = Boundaries({}, {Boundary::reflecting})});
  const Fields<double> state = integrator.make_fields(unit_box({20, 18, 16}), 1);
  set_noise(state, ideal());
  const int at_start = allocations;
  integrator.step(state, 0, 0.001);
  set_fluid(state, ideal(),
            [](Vector3 r) { return Fluid{1, {r.x < 0.5 ? -20.0 : 20.0, 0, 0}, 0.01}; });
  const int after_first = allocations;
  const Repairs repairs = integrator.advance(state, 0, 0.02);
  const int at_end = allocations;
  CHECK(after_first > at_start);
  CHECK(repairs.first_order > 0);
  CHECK(at_end == after_first);
}

TEST_CASE("Two copies of a shared face stay bitwise identical for 10000 steps") {
  const Threads threads(1);
  Standard integrator(ideal());
  const Fields<double> whole = integrator.make_fields(unit_box({48, 48}));
  set_orszag_tang(whole, 0.01);
  Boundaries{}(whole);
  Blocks blocks(whole, {19, 30}, integrator.ghosts());
  for (int step = 0; step < 10000; ++step) blocks.step(integrator, 0.002);

  // Where blocks overlap, the last one wins; all must still agree with it.
  for (const State& block : blocks.states()) {
    block.for_each_component([&](int n) {
      copy(block[n].shifted(block.grid.offset()), whole[n],
           block.box(n).shifted(block.grid.offset()));
    });
  }
  Boundaries{}(whole);
  for (const State& block : blocks.states()) CHECK(difference(block, whole) == 0);
  CHECK(max_div_b(whole) < 1e-12);
}

TEST_CASE("LHLLD is bitwise identical on any blocks") {
  CTIntegrator<IdealGas, Linear<>, Lhlld, UctHlld> integrator(ideal());
  const Fields<double> whole = integrator.make_fields(unit_box({19, 11, 3}));
  set_noise(whole, ideal());
  Blocks blocks(whole, {7, 4}, integrator.ghosts());
  for (int step = 0; step < 5; ++step) {
    integrator.step(whole, 0, 0.004);
    blocks.step(integrator, 0.004);
  }
  for (const State& block : blocks.states()) CHECK(difference(block, whole) == 0);
}

}  // namespace test
