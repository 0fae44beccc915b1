// The recipes of docs/hosts.md, on the arrays that each calling code allocates in 1D, 2D and 3D.
// The caller's part of each test indexes them as that code does, without our views.
#include "support/host.hpp"

namespace test {
namespace {

constexpr Index caller_ghosts = 2;
constexpr double caller_dt = 0.01;

/// The caller's own array a(n, k, j, i), whose indices start at `first`.
struct CallerArray {
  CallerArray() = default;
  CallerArray(Exact<>& memory, Index variables, Index3 extents, Index3 lower = {})
      : values(memory.add(variables * Box{{}, extents}.size())), size(extents), first(lower) {}

  double& operator()(Index n, Index3 at) const {
    at = at - first;
    REQUIRE(Box{{}, size}.contains(at));
    return values[at.i + size.i * (at.j + size.j * (at.k + size.k * n))];
  }

  double* values = nullptr;
  Index3 size, first;
};

struct Case {
  explicit Case(int dimensions) : grid(unit_box(first_of(dimensions))) {
    set_noise(before, ideal());
    Boundaries{}(before);
    copy_interior<double>(before, after);
    cpu.compute_fluxes(before, own_fluxes);
    cpu.apply_fluxes(own_fluxes, after, caller_dt);
  }

  static std::vector<Index> first_of(int dimensions) {
    std::vector<Index> counts{9, 4, 3};
    counts.resize(dimensions);
    return counts;
  }

  void fill(const State& state) const {
    before.for_each_component(
        [&](int n) { copy(before[n], state[n], before.box(n, caller_ghosts)); });
  }

  /// What the caller's divergence and curl subtract from a value. `flux(at)` lies below `at`.
  [[nodiscard]] double loss(int axis, Index3 at, const std::function<double(Index3)>& flux) const {
    return axis < grid.dimensions()
               ? caller_dt / grid.spacing()[axis] * (flux(at + unit(axis)) - flux(at))
               : 0;
  }

  Grid grid;
  Integrator<double> cpu = integrator_for(standard());
  Fields<double> before = cpu.make_fields(grid);
  Fields<double> after = cpu.make_fields(grid);
  Fluxes<double> own_fluxes{before};
  Box cells = grid.cell_box(caller_ghosts);
  Index3 start = caller_ghosts * grid.active();  // the caller's index of the first cell
  Exact<> memory;
};

}  // namespace

TEST_CASE("Athena++ and AthenaK arrays are updated correctly, with two faces along every axis") {
  Case c(GENERATE(1, 2, 3));
  const bool on_device = GENERATE(false, true);
  const Grid& grid = c.grid;
  CAPTURE(grid.dimensions(), on_device);
  const Index3 size = c.cells.extents();
  const CallerArray u(c.memory, 5, size);
  std::array<CallerArray, 3> b;
  std::array<CallerArray, 3> e;
  std::array<CallerArray, 3> flux;
  State state(grid);
  FluxView<double> fluxes;
  for (int n = 0; n < 5; ++n) state[n] = stacked_view(u.values, c.cells, n);
  for (int a = 0; a < 3; ++a) {
    b[a] = {c.memory, 1, size + unit(a)};
    e[a] = {c.memory, 1, size + Index3{1, 1, 1} - unit(a)};
    state.field[a] = dense_view(b[a].values, c.cells.extended(unit(a)));
    fluxes.edge[a] = dense_view(e[a].values, c.cells.extended(Index3{1, 1, 1} - unit(a)));
    if (a >= grid.dimensions()) continue;
    flux[a] = {c.memory, 5, size + unit(a)};
    for (int n = 0; n < 5; ++n)
      fluxes.face[a][n] = stacked_view(flux[a].values, c.cells.extended(unit(a)), n);
  }
  c.fill(state);
  copy_to_upper_faces(state);
  const auto stage =
      calls_of<double>(device::Stage<IdealGas, Linear<>, Hlld, UctHlld>(ideal()), ideal());
  on_device ? stage.compute(state, fluxes) : c.cpu.compute_fluxes(state, fluxes);

  SECTION("the caller updates") {
    for_each_index(grid.cell_box(), [&](Index3 cell) {
      for (int n = 0; n < 5; ++n) {
        for (int a = 0; a < 3; ++a)
          u(n, cell + c.start) -=
              c.loss(a, cell + c.start, [&](Index3 at) { return flux[a](n, at); });
      }
    });
    for (int a = 0; a < 3; ++a) {
      const int p = next_axis(a);
      const int q = next_axis(a, 2);
      for_each_index(grid.cell_box().extended(unit(a)).shifted(c.start), [&](Index3 face) {
        b[a](0, face) -= c.loss(p, face, [&](Index3 at) { return e[q](0, at); }) -
                         c.loss(q, face, [&](Index3 at) { return e[p](0, at); });
      });
    }
  }
  SECTION("the library updates") {
    on_device ? stage.apply(fluxes, state, state, state, caller_dt, 1)
              : c.cpu.apply_fluxes(fluxes, state, caller_dt);
    on_device ? copy_to_upper_faces(Shuffled{}, state) : copy_to_upper_faces(state);
    CHECK(difference(state, c.after) == 0);
  }
  CHECK(difference(state, c.after) < 1e-15);
  for_each_index(grid.cell_box(), [&](Index3 cell) {
    for (int a = 0; a < 3; ++a) {
      const double centred = (b[a](0, cell + c.start) + b[a](0, cell + c.start + unit(a))) / 2;
      CHECK_THAT(centred, near(c.after.centred_field(a, cell), 1e-15));
    }
  });
}

TEST_CASE("Idefix and PLUTO arrays are updated correctly, with one face field per dimension") {
  Case c(GENERATE(1, 2, 3));
  const bool pluto = GENERATE(false, true);
  const Grid& grid = c.grid;
  const int dimensions = grid.dimensions();
  CAPTURE(dimensions, pluto);
  const Index3 size = c.cells.extents();
  double* const uc = c.memory.add(8 * c.cells.size());
  const CallerArray idefix_faces(c.memory, dimensions, size + grid.active());
  std::array<CallerArray, 3> pluto_faces;
  std::array<CallerArray, 3> e;

  // PLUTO has the energy last, and numbers a face or an edge as the cell below it.
  const auto cell_view = [&](int n) {
    constexpr std::array in_pluto{0, 1, 2, 3, 7, 4, 5, 6};
    return pluto ? interleaved_view(uc, c.cells, in_pluto[n], 8) : stacked_view(uc, c.cells, n);
  };
  State state(grid);
  Fluxes<double> fluxes(c.before);
  for (int n = 0; n < 8; ++n) state[n] = cell_view(n);
  for (int a = 0; a < 3; ++a) {
    if (a < dimensions) {
      pluto_faces[a] = {c.memory, 1, size + unit(a), -1 * unit(a)};
      state.field[a] = pluto
                           ? dense_view(pluto_faces[a].values, grid.face_box(a, caller_ghosts))
                           : stacked_view(idefix_faces.values, c.cells.extended(grid.active()), a);
    }
    if (!grid.has_edges(a)) continue;
    e[a] = {c.memory, 1, size};
    fluxes.edge[a] = dense_view(e[a].values, c.cells)
                         .shifted(pluto ? grid.active() - grid.stagger(a) : Index3{});
  }
  c.fill(state);
  c.cpu.compute_fluxes(state, fluxes);

  for (int a = 0; a < dimensions; ++a) {
    const auto emf_difference = [&](int of, int along, Index3 face) {
      return c.loss(along, face,
                    [&](Index3 at) { return e[of](0, pluto ? at - unit(along) : at); });
    };
    for_each_index(grid.face_box(a), [&](Index3 face) {
      const Index3 at = face + c.start - (pluto ? unit(a) : Index3{});
      const double old = pluto ? pluto_faces[a](0, at) : idefix_faces(a, at);
      const double curl = emf_difference(next_axis(a, 2), next_axis(a), at) -
                          emf_difference(next_axis(a), next_axis(a, 2), at);
      CHECK_THAT(old - curl, near(c.after.field[a](face), 1e-15));
    });
  }
  c.cpu.apply_fluxes(fluxes, state, caller_dt);
  CHECK(difference(state, c.after) == 0);
}

TEST_CASE("Upper faces that a view does not hold are refused") {
  CHECK_THROWS_WITH(copy_to_upper_faces<double>(Fields<double>(unit_box({4, 4}), {2})),
                    says("upper faces") && says("field_z is too small"));
}

}  // namespace test
