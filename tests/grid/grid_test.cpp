#include "support/grids.hpp"

namespace test {

TEST_CASE("Sizes beyond 32 bits") {
  const Box box{{}, {1300, 1300, 1300}};
  const View<double> view = dense_view<double>(nullptr, box);
  CHECK(box.size() == 2'197'000'000);
  CHECK(view.offset({1299, 1299, 1299}) == 2'196'999'999);
  CHECK(Decomposition(unit_box({1300, 1300, 1300}), 1, 2).block(0).cell_box().size() ==
        2'197'000'000);
}

TEST_CASE("Grids refuse invalid shapes") {
  CHECK_THROWS_WITH(unit_box({}), says("1 to 3 dimensions"));
  CHECK_THROWS_WITH(unit_box({4, 0}), says("at least one cell along y"));
  CHECK_THROWS_WITH(Grid({4}, {1}, {1}), says("lower < upper along x"));
  CHECK_THROWS_WITH(unit_box({1 << 30, 1 << 30, 1 << 30}), says("too large"));
  CHECK_THROWS_WITH(unit_box({4, 4}).block({{2, 0, 0}, {5, 4, 1}}), says("does not lie in"));
  CHECK_THROWS_WITH(Boundaries({Boundary::periodic, Boundary::outflow}, {}),
                    says("only one side of x"));
  CHECK_THROWS_WITH(Decomposition(unit_box({4, 4}), 7, 2), says("cannot be cut into 7"));
}

TEST_CASE("A decomposition covers each cell once") {
  const Grid domain = unit_box({17, 23, 11});
  for (const Index count : {1, 2, 3, 4, 6, 12}) {
    const Decomposition parts(domain, count, 2);
    const Fields<double> visits(domain, {});
    for (Index n = 0; n < count; ++n) {
      CHECK(parts.number(parts.position(n)) == n);
      for_each_index(parts.block(n).cell_box(),
                     [&](Index3 at) { visits.density(at + parts.block(n).offset()) += 1; });
    }
    CHECK(std::all_of(visits.density.first(), visits.density.first() + domain.cell_box().size(),
                      [](double n) { return n == 1; }));
  }
}

TEST_CASE("A linear potential gives its uniform curl, and totals are integrals") {
  const Fields<double> state(Grid({4, 5, 6}, {0, 0, 0}, {1, 2, 3}), {});
  set_field_from_potential(state, [](Vector3 r) { return Vector3{2 * r.z, 3 * r.x, r.y}; },
                           {1, 0, 0});
  set_fluid(state, ideal(), [](Vector3 /*r*/) { return Fluid{2, {1, 0, -1}, 4}; });
  // B = (2, 2, 3), in a volume of 6.
  const std::array<double, 10> expected{12, 12, 0, -12, 6 * (6 + 2 + 8.5), 12, 51, 12, 12, 18};
  CHECK(gap(totals(state).as_array(), expected) < 1e-12);
  CHECK(max_div_b(state) < 1e-14);

  state.field[0](0, 0, 0) += 0.5;
  CHECK_THAT(max_div_b(state), near(0.5 / std::sqrt(2.25 * 2.25 + 13), 1e-14));
}

TEST_CASE("Periodic ghosts are images, even on a grid thinner than they are") {
  const Fields<double> state(unit_box({5, 2, 1}), {3});
  set_noise(state, ideal());
  Boundaries{}(state);
  state.for_each_component([&](int n) {
    int wrong = 0;
    for_each_index(state.box(n, 3), [&](Index3 at) {
      wrong += state[n](at) == state[n]((at.i + 5) % 5, (at.j + 4) % 2, 0) ? 0 : 1;
    });
    CHECK(wrong == 0);
  });
}

TEST_CASE("Walls and outflow keep div B and the pressure in their ghosts") {
  const Boundary kind = GENERATE(Boundary::reflecting, Boundary::outflow);
  const Fields<double> state(unit_box({6, 5, 4}), {3});
  set_noise(state, ideal());
  const Boundaries boundaries(kind);
  boundaries(state);
  for_each_index(state.grid.cell_box(3), [&](Index3 ghost) {
    Index3 source = ghost;
    for (int axis = 0; axis < 3; ++axis) {
      const Index nearest = std::clamp<Index>(ghost[axis], 0, state.grid.cells()[axis] - 1);
      const Index beyond = ghost[axis] - nearest;
      source[axis] = kind == Boundary::outflow || beyond == 0
                         ? nearest
                         : nearest - beyond + (beyond > 0 ? 1 : -1);
    }
    const auto w = state.primitive(ideal(), ghost);
    const auto expected = state.primitive(ideal(), source);
    // This field threads every wall, so each reverses the whole velocity.
    double sign = 1;
    for (int axis = 0; axis < 3; ++axis)
      sign *= kind == Boundary::reflecting && ghost[axis] != source[axis] ? -1 : 1;
    CHECK(gap<std::array<double, 4>>({w.rho, w.p, w.vy, div_b(state, ghost)},
                                     {expected.rho, expected.p, sign * expected.vy, 0}) < 1e-12);
  });
}

TEST_CASE("A wall treats the cell-centred Bz like a face field") {
  const Boundaries walls({Boundary::reflecting}, {Boundary::reflecting});
  const Fields<double> flat(unit_box({16, 16}), {2});
  const Fields<double> thin(unit_box({16, 16, 2}), {2});
  for (const State* state : {&flat, &thin}) {
    set_field(*state, [](Vector3 r) { return Vector3{0, 0, 1 + r.x * r.y}; });
    set_fluid(*state, ideal(), [](Vector3 r) { return Fluid{1, {r.y, r.x, 1}, 1}; });
    walls(*state);
  }
  CHECK(flat.field[2](-1, 3) == flat.field[2](0, 3));
  for_each_index(flat.grid.cell_box(2),
                 [&](Index3 at) { CHECK(gap(flat.conserved(at), thin.conserved(at)) == 0); });
}

}  // namespace test
