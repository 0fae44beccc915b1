// Built with a standard library that has std::mdspan: its layouts against the owning fields.
#include <deque>
#include <iostream>
#include <mdspan>
#include <uct/uct.hpp>

namespace {

template <class Layout>
bool bitwise_identical(uct::Indexing indexing) {
  const uct::IdealGas gas(1.4);
  uct::CTIntegrator<uct::IdealGas, uct::Linear<>, uct::Hll, uct::UctHll> integrator(gas);
  const uct::Fields<double> own =
      integrator.make_fields(uct::Grid({9, 6, 5}, {0, 0, 0}, {1, 1, 1}));
  uct::StateView<double> spans(own.grid);
  std::deque<std::vector<double>> arrays;
  own.for_each_component([&](int n) {
    const uct::Box box = own[n].box();
    uct::Index3 size = box.extents();
    if (indexing == uct::Indexing::zyx) std::swap(size.i, size.k);
    const std::mdspan<double, std::dextents<int, 3>, Layout> span(
        arrays.emplace_back(box.size()).data(), size.i, size.j, size.k);
    spans[n] = uct::view_of(span, box.lower, indexing);
  });
  const auto evolve = [&](const uct::StateView<double>& state) {
    uct::set_field(state, [](uct::Vector3 r) { return uct::Vector3{r.y, r.z, r.x}; });
    uct::set_fluid(state, gas,
                   [](uct::Vector3 r) { return uct::Fluid{1 + r.x * r.y, r, 1 + r.z}; });
    integrator.advance(state, 0, 0.05);
  };
  evolve(own);
  evolve(spans);
  bool same = true;
  own.for_each_component([&](int n) {
    uct::for_each_index(own.box(n),
                        [&](uct::Index3 at) { same = same && own[n](at) == spans[n](at); });
  });
  return same;
}

}  // namespace

int main() try {
  return bitwise_identical<std::layout_right>(uct::Indexing::zyx) &&
                 bitwise_identical<std::layout_right>(uct::Indexing::xyz) &&
                 bitwise_identical<std::layout_left>(uct::Indexing::xyz)
             ? 0
             : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
